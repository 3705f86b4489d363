#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "triptych/bitmap.h"

namespace triptych::detail {

/// To within the rounding of a side.
inline bool haveSameShape(Size smaller, Size larger) {
  const std::int64_t error =
      std::int64_t{smaller.width} * larger.height - std::int64_t{smaller.height} * larger.width;
  return std::abs(error) <= std::max(larger.width, larger.height);
}

}  // namespace triptych::detail
