#pragma once

#include "triptych/bitmap.h"

namespace triptych::detail {

/// Turns a bitmap stored with this EXIF orientation upright.
Bitmap makeUpright(Bitmap stored, int orientation);

}  // namespace triptych::detail
