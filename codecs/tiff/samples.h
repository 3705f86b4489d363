#pragma once

#include <cstdint>
#include <span>

#include "triptych/bytes.h"

namespace triptych::detail {

/// How one sample is stored.
struct SampleType {
  enum class Kind { Unsigned, Signed, Float };

  Kind kind;
  std::size_t bits;

  bool isReadable() const;
};

/// Where one channel's samples are in a row, counted in samples.
struct SampleRun {
  const std::uint8_t* row = nullptr;
  std::size_t first = 0, step = 1;
};

/// The floating-point values that stand for the least and the most.
struct SampleRange {
  float low = 0, high = 1;
};

/// Spreads a channel over 16 bits, and writes it to every fourth place of `out`. Signed numbers are
/// shifted, so that the lowest is 0.
void widenSamples(SampleType type, SampleRun run, SampleRange range, std::span<std::uint16_t> out);

}  // namespace triptych::detail
