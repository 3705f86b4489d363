#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "triptych/bitmap.h"

// What BlurHash and ThumbHash share: a channel that is a short sum of cosines.
namespace triptych::detail {

struct CosineTerm {
  int horizontal;  ///< Half periods across the picture.
  int vertical;
  double amplitude;
};

/// The sum at every pixel, row by row, sampled `offset` of a pixel from its top left corner.
inline std::vector<double> sumCosines(const std::vector<CosineTerm>& terms, Size size,
                                      double offset) {
  std::vector<double> plane(static_cast<std::size_t>(size.width) * size.height);
  std::vector<double> across(size.width);
  for (const CosineTerm& term : terms) {
    for (int x = 0; x < size.width; ++x) {
      across[x] =
          term.amplitude * std::cos(std::numbers::pi * term.horizontal * (x + offset) / size.width);
    }
    auto out = plane.begin();
    for (int y = 0; y < size.height; ++y) {
      const double down = std::cos(std::numbers::pi * term.vertical * (y + offset) / size.height);
      for (const double value : across) *out++ += value * down;
    }
  }
  return plane;
}

inline std::uint8_t unitToByte(double value) {
  return static_cast<std::uint8_t>(std::lround(std::clamp(value, 0.0, 1.0) * 255));
}

}  // namespace triptych::detail
