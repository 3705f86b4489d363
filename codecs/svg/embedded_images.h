#pragma once

#include <list>

#include "codecs/frame_renderer.h"
#include "codecs/svg/edits.h"
#include "codecs/svg/scales.h"

namespace triptych::detail {

/// The images in a drawing's `data:` URLs. Our decoders make each a PNG of no more than the size
/// that it needs. librsvg would go by its label, and know fewer formats, profiles and limits.
class EmbeddedImages {
 public:
  /// Reads their headers. `drawn` is the whole drawing's size in the output's pixels.
  EmbeddedImages(const SvgDocument& document, SvgScales& scales, SvgArea drawn,
                 DecodeOptions options, SvgEdits& edits);

  /// That librsvg will be given.
  std::uint64_t pixelCount() const { return pixelsWanted_; }
  std::uint64_t memoryNeeded() const;

  /// Decodes them, and puts them into the edits.
  void embed(const RowSink& sink);
  /// Why one was left out. As in a browser, the rest is then still drawn.
  const std::optional<Error>& failure() const { return failure_; }

 private:
  struct Image {
    const SvgElement& element;
    Bytes file;
    Size size{};  ///< Upright.
    Rendition rendition{};
    std::optional<FrameRenderer> renderer{};
  };

  void plan(Image& image, SvgScale scale, SvgArea drawn);
  void unlessUnreadable(const SvgElement& element, const std::function<void()>& step);

  DecodeOptions options_;
  SvgEdits& edits_;
  std::list<Image> images_;
  std::uint64_t pixelsStored_ = 0, pixelsWanted_ = 0;
  std::optional<Error> failure_;
};

}  // namespace triptych::detail
