#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "loader/http/response_head.h"
#include "triptych/clock.h"

namespace triptych::detail {

/// `end` is not part of it.
struct ByteRange {
  std::uint64_t length() const { return end - start; }
  bool operator==(const ByteRange&) const = default;

  std::uint64_t start = 0, end = 0;
};

struct ContentRange {
  ByteRange range;
  std::uint64_t total = 0;
};

/// Nothing unless it is sound, states the total, and agrees with any Content-Length.
std::optional<ContentRange> contentRange(const Headers& headers);

/// Holds the ranges of a body to the version that a 200 has shown.
class RangeValidator {
 public:
  /// Nothing if that has no strong validator or no length, or says that it has no ranges.
  static std::optional<RangeValidator> of(const Headers& whole, TimePoint received);

  Headers headersFor(ByteRange range) const;
  /// What a 206 holds, if that is of this version.
  std::optional<ByteRange> rangeIn(const Headers& part) const;

  bool operator==(const RangeValidator&) const = default;

 private:
  std::optional<std::string> condition_;  // For If-Range.
  std::string tag_, modified_;
  std::uint64_t total_ = 0;
};

}  // namespace triptych::detail
