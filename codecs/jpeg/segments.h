#pragma once

#include <algorithm>
#include <optional>

#include "codecs/byte_reader.h"

// The markers of ITU-T T.81, annex B. The other files here cite that standard too.
namespace triptych::detail::jpeg {

inline constexpr std::uint8_t kBaselineFrame = 0xc0;
inline constexpr std::uint8_t kSequentialFrame = 0xc1;
inline constexpr std::uint8_t kProgressiveFrame = 0xc2;
inline constexpr std::uint8_t kHuffmanTables = 0xc4;
inline constexpr std::uint8_t kProgressiveArithmeticFrame = 0xca;
inline constexpr std::uint8_t kFirstRestart = 0xd0;
inline constexpr std::uint8_t kStartOfImage = 0xd8;
inline constexpr std::uint8_t kEndOfImage = 0xd9;
inline constexpr std::uint8_t kStartOfScan = 0xda;
inline constexpr std::uint8_t kQuantizationTables = 0xdb;
inline constexpr std::uint8_t kRestartInterval = 0xdd;
inline constexpr std::uint8_t kFirstApplication = 0xe0;
inline constexpr std::uint8_t kComment = 0xfe;

struct Segment {
  std::uint8_t marker;
  std::size_t begin;
  ByteView payload;

  std::size_t end() const { return begin + 4 + payload.size(); }
  /// Of the sixteen markers from `kBaselineFrame` on, three are for other things.
  bool isFrame() const {
    return marker >> 4 == kBaselineFrame >> 4 && (marker % 4 != 0 || marker == kBaselineFrame);
  }
  bool endsHeader() const { return marker == kStartOfScan || marker == kEndOfImage; }
};

/// Steps from segment to segment, over entropy-coded data and stray bytes.
class SegmentWalker {
 public:
  explicit SegmentWalker(ByteView data) : data_(data) {}

  /// Nothing once the data ends, or ends inside the segment.
  std::optional<Segment> next() {
    if (!findMarker()) return std::nullopt;
    const std::uint8_t marker = data_[at_ + 1];
    if (marker == kStartOfImage || marker == kEndOfImage) return Segment{marker, at_++, {}};
    if (data_.size() - at_ < 4) return std::nullopt;
    const std::size_t length = std::max<std::size_t>(2, ByteReader(data_).seek(at_ + 2).u16());
    if (data_.size() - at_ - 2 < length) return std::nullopt;
    const Segment segment{marker, at_, data_.subspan(at_ + 4, length - 2)};
    at_ = segment.end();
    return segment;
  }

  /// Where the next segment begins, without passing it.
  std::optional<std::size_t> findMarker() {
    for (; (at_ = asText(data_).find('\xff', at_)) < data_.size() - 1; ++at_) {
      const std::uint8_t marker = data_[at_ + 1];
      const bool isRestart = marker >= kFirstRestart && marker < kStartOfImage;
      if (marker > 1 && marker != 0xff && !isRestart) return at_;
    }
    return std::nullopt;
  }
  /// Passes the marker that was found, as if it had no segment.
  void skipMarker() { at_ += 2; }

  /// Once it has ended: how much of the data there is without any half segment.
  std::size_t usableBytes() const { return std::min(at_, data_.size()); }

 private:
  ByteView data_;
  std::size_t at_ = 0;
};

}  // namespace triptych::detail::jpeg
