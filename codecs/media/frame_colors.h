#pragma once

#include <array>

#include "codecs/excerpt/fields.h"
#include "codecs/media/ffmpeg.h"
#include "codecs/pixels/color_meaning.h"
#include "triptych/codec.h"

namespace triptych::detail {

/// What a frame's components stand for. Where the frame says nothing, `container` does.
class FrameColors {
 public:
  FrameColors(const AVFrame& frame, const AVPixFmtDescriptor& layout,
              const ExcerptFields& container);

  /// Any alpha is the last.
  int componentCount() const { return static_cast<int>(depths_.size()); }
  bool hasAlpha() const { return depths_.size() % 2 == 0; }
  bool isChroma(int component) const { return isYcc_ && (component == 1 || component == 2); }
  /// Where a chroma sample lies: 0 is on the first of its pixels, and 1 on the last.
  FocalPoint chromaSite() const { return chromaSite_; }
  const ColorMeaning& meaning() const { return meaning_; }

  /// `components` has a row of each, one after another. Deeper ones were cut to `mostBits`.
  void toRgba(std::span<const float> components, int mostBits, std::span<std::uint16_t> rgba) const;

 private:
  std::vector<int> depths_;
  bool isYcc_ = false, isLimited_ = false;
  /// What blue and red differences add to each of red, green and blue.
  std::array<std::array<float, 2>, 3> matrix_{};
  FocalPoint chromaSite_;
  ColorMeaning meaning_;
};

}  // namespace triptych::detail
