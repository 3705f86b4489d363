#pragma once

#include "triptych/bitmap.h"
#include "triptych/decoder.h"

namespace triptych::detail {

/// Turns pixels as `header` describes them into sRGB RGBA, in place. A profile that is broken, or
/// is for other channels than the image's, is ignored.
void convertToSrgb(Bitmap& bitmap, const ImageHeader& header);

/// For a reader whose pixels have alpha as well as inks, and so cannot be converted afterwards.
class CmykConverter {
 public:
  explicit CmykConverter(ByteView profile);
  /// From `Channels::Cmyk` to opaque sRGB, in place.
  void convert(std::span<std::uint8_t> pixels) const;

 private:
  std::shared_ptr<void> transform_;  // Null without a sound profile.
};

}  // namespace triptych::detail
