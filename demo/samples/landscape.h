#pragma once

#include "triptych/bitmap.h"

namespace triptych::samples {

/// Mountains over a lake, different for each `seed`. As `phase` goes from 0 to 1 the sun makes one
/// round and the water ripples, so that frames loop.
Bitmap paintLandscape(int seed, Size size, double phase = 0);

}  // namespace triptych::samples
