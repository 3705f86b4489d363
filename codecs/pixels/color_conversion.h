#pragma once

#include "triptych/bitmap.h"
#include "triptych/decoder.h"

namespace triptych::detail {

/// Turns pixels as `header` describes them into sRGB RGBA, in place. A profile that is broken, or
/// is for other channels than the image's, is ignored.
void convertToSrgb(Bitmap& bitmap, const ImageHeader& header);

}  // namespace triptych::detail
