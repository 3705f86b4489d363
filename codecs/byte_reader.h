#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "triptych/bytes.h"
#include "triptych/decoder.h"

namespace triptych::detail {

/// With `acceptPartial`, a reader writes all the rows that it has before it throws this.
struct CutShort : DecodeError {
  CutShort() : DecodeError("the data is cut short") {}
};

[[noreturn]] inline void throwTruncated() { throw CutShort(); }

inline bool hasSignature(ByteView data, std::string_view signature, std::size_t offset = 0) {
  return data.size() >= offset && asText(data.subspan(offset)).starts_with(signature);
}

/// For data that is filled in only where it is needed: is told of each part before that is read.
using Pager = std::function<void(ByteView part)>;

enum class ByteOrder { Big, Little };

/// A cursor over untrusted bytes. Reading past their end throws `DecodeError`.
class ByteReader {
 public:
  /// Any `pager` must outlive it.
  explicit ByteReader(ByteView data, ByteOrder order = ByteOrder::Big, const Pager* pager = nullptr)
      : data_(data), order_(order), pager_(pager) {}

  std::size_t position() const { return position_; }
  std::size_t remaining() const { return data_.size() - position_; }

  ByteReader& seek(std::uint64_t position) {
    if (position > data_.size()) throwTruncated();
    position_ = position;
    return *this;
  }

  ByteView take(std::uint64_t count) {
    skip(count);
    const ByteView part = data_.subspan(position_ - count, count);
    if (pager_ != nullptr) (*pager_)(part);
    return part;
  }

  ByteReader& skip(std::uint64_t count) {
    if (count > remaining()) throwTruncated();
    position_ += count;
    return *this;
  }

  /// An unsigned number of up to 8 bytes.
  std::uint64_t number(std::size_t width) {
    const ByteView bytes = take(width);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
      value = value << 8 | bytes[order_ == ByteOrder::Big ? i : width - 1 - i];
    }
    return value;
  }

  std::uint8_t u8() { return take(1)[0]; }
  std::uint16_t u16() { return static_cast<std::uint16_t>(number(2)); }
  std::uint32_t u32() { return static_cast<std::uint32_t>(number(4)); }
  std::int32_t i32() { return static_cast<std::int32_t>(u32()); }

 private:
  ByteView data_;
  ByteOrder order_;
  const Pager* pager_;
  std::size_t position_ = 0;
};

}  // namespace triptych::detail
