#pragma once

#include <cstdint>
#include <utility>

#include "src/support/text.h"
#include "triptych/decoder.h"

namespace triptych::detail {

/// Row buffers grow with a side, however few pixels there are in all.
inline constexpr int kMaxSide = 1'000'000;

inline std::uint64_t pixelCount(Size size) {
  return static_cast<std::uint64_t>(size.width) * static_cast<std::uint64_t>(size.height);
}

inline std::uint64_t bitmapBytes(Size size) { return pixelCount(size) * Bitmap::kBytesPerPixel; }

inline void checkPixelLimit(Size size, const DecodeLimits& limits) {
  const bool tooMany = pixelCount(size) > limits.maxPixels;
  if (!tooMany && size.width <= kMaxSide && size.height <= kMaxSide) return;
  throw DecodeError(concat(size.width, 'x', size.height, " is beyond the limit of ",
                           tooMany ? limits.maxPixels : kMaxSide, tooMany ? " pixels" : " a side"),
                    ErrorKind::TooLarge);
}

inline void checkFrameLimit(std::size_t frameCount, const DecodeLimits& limits) {
  if (std::cmp_less_equal(frameCount, limits.maxFrames)) return;
  throw DecodeError(concat("there are more than ", limits.maxFrames, " frames"),
                    ErrorKind::TooLarge);
}

}  // namespace triptych::detail
