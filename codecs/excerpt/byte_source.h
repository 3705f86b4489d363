#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "triptych/bytes.h"

namespace triptych::detail {

/// A file that is read where it is needed, and not as a whole. Failures throw.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Nothing for a stream that has not said, and has not ended.
  virtual std::optional<std::uint64_t> size() const = 0;
  enum class Access {
    Direct,    ///< Any place is quick to reach.
    ByRanges,  ///< Each jump costs a round trip.
    InOrder,   ///< Reaching a place means reading all that comes before it.
  };
  virtual Access access() const { return Access::Direct; }
  /// May read less than it is asked to, and reads nothing only at the end.
  virtual std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) = 0;
  /// A hint that this part is about to be read. It takes the place of the last one.
  virtual void expect(std::uint64_t /*offset*/, std::uint64_t /*count*/) {}

  /// Returns the part of `buffer` that it has filled, which is short only at the end.
  ByteView read(std::uint64_t offset, std::span<std::uint8_t> buffer) {
    std::size_t filled = 0;
    for (std::size_t count = 1; count > 0 && filled < buffer.size(); filled += count)
      count = readSome(offset + filled, buffer.subspan(filled));
    return buffer.first(filled);
  }
};

class MemorySource : public ByteSource {
 public:
  explicit MemorySource(ByteView data) : data_(data) {}

  std::optional<std::uint64_t> size() const override { return data_.size(); }
  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override {
    const ByteView rest = data_.subspan(std::min<std::uint64_t>(offset, data_.size()));
    const std::size_t count = std::min(rest.size(), buffer.size());
    std::ranges::copy(rest.first(count), buffer.begin());
    return count;
  }

 private:
  ByteView data_;
};

}  // namespace triptych::detail
