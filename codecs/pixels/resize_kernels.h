#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "codecs/pixels/lanczos.h"
#include "triptych/decoder.h"

// The resizer's inner loops. A row of sums is four planes of `width` floats, one for each channel,
// with colour multiplied by alpha. `width` is a multiple of `kResizeBlock`.
namespace triptych::detail {

inline constexpr std::size_t kResizeBlock = 16;

/// Source rows are added this many at a time, which divides the traffic to the sums by as much.
inline constexpr std::size_t kResizeBatch = 4;

struct RowShare {
  float* sums;
  float weights[kResizeBatch];
};

/// Adds a batch of source rows, each `width` pixels and one after the other, to each share's sums.
void accumulateRows(const std::uint32_t* batch, std::size_t width, Channels channels,
                    std::span<const RowShare> shares);

/// Filters a finished row of sums across into `out`, and zeroes the sums. `firstColumn` is the
/// source column of their first entry, and `scratch` has room for `4 * width` floats.
void finishRow(float* sums, std::size_t width, Channels channels, const FilterBank& columns,
               int firstColumn, float* scratch, std::uint8_t* out);

}  // namespace triptych::detail
