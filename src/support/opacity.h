#pragma once

#include "triptych/bitmap.h"

namespace triptych::detail {

inline bool isOpaque(const Bitmap& bitmap) {
  const ByteView pixels = bitmap.pixels();
  unsigned alpha = 255;
  for (std::size_t at = 3; at < pixels.size(); at += 4) alpha &= pixels[at];
  return alpha == 255;
}

}  // namespace triptych::detail
