#pragma once

#include <memory>

#include "codecs/sized_reader.h"
#include "triptych/codec.h"

namespace triptych::detail {

/// Takes each frame of an image through the stages: decode, resize, colour, orientation,
/// transformations and pixel format. Failures throw. The arguments must outlive it.
class FrameRenderer {
 public:
  /// Reads the header and checks the limits, allocating nothing for pixels.
  FrameRenderer(ByteView data, const Rendition& rendition, const DecodeOptions& options);
  FrameRenderer(std::unique_ptr<ImageReader> reader, const Rendition& rendition,
                const DecodeOptions& options);

  const ImageHeader& header() const { return reader_->header(); }
  std::uint64_t memoryNeeded() const;

  Bitmap renderNext();
  /// For an image inside another, which is cancelled with that one.
  Bitmap renderNext(const SizedReader::CancelCheck& checkCancelled);
  void skipNext();
  bool isPartial() const { return wasCut_ || header().partial; }

 private:
  void throwIfCancelled() const;

  const Rendition& rendition_;
  const DecodeOptions& options_;
  std::unique_ptr<ImageReader> reader_;
  Geometry geometry_;
  SizedReader frames_;
  bool wasCut_ = false;
};

/// All that is needed to render an animation's frames later.
struct AnimationSource {
  Bytes data;
  Rendition rendition;
  DecodeOptions options;
  std::vector<std::chrono::milliseconds> storedDelays;
  int loopCount;
  std::uint64_t memoryNeeded;
};

}  // namespace triptych::detail
