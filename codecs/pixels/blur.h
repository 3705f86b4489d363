#pragma once

#include "triptych/bitmap.h"

namespace triptych::detail {

/// Blurs straight RGBA in place, in time that does not depend on `sigma`. Edge pixels repeat.
void gaussianBlur(Bitmap& bitmap, double sigma);

}  // namespace triptych::detail
