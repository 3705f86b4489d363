#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

namespace triptych::detail {

/// Which picture of a video is wanted. It is in whole numbers, so that its key is exact.
struct FramePosition {
  enum class Unit {
    None,  ///< The cover, or else the first frame.
    Milliseconds,
    Millionths,  ///< Of the video's length.
  };
  static constexpr int kWhole = 1'000'000;

  bool isDefault() const { return unit == Unit::None; }

  /// Nothing if that takes a length, and there is none.
  std::optional<std::chrono::milliseconds> timeIn(
      std::optional<std::chrono::milliseconds> length) const {
    if (unit != Unit::Millionths || count == 0) return std::chrono::milliseconds(count);
    if (!length) return std::nullopt;
    return std::chrono::milliseconds(
        std::llround(static_cast<double>(count) / kWhole * static_cast<double>(length->count())));
  }

  bool operator==(const FramePosition&) const = default;

  Unit unit = Unit::None;
  std::int64_t count = 0;
};

}  // namespace triptych::detail
