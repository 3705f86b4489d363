#pragma once

#include <map>
#include <memory>

#include "codecs/excerpt/byte_source.h"
#include "loader/http/byte_ranges.h"

namespace triptych::detail {

/// The parts of a file that have arrived. Reading any other throws, and notes what is missing. A
/// copy shares the bytes, and may be used on another thread.
class PartialFile : public ByteSource {
 public:
  PartialFile() = default;
  PartialFile(std::optional<std::uint64_t> size, bool hasRanges)
      : size_(size), hasRanges_(hasRanges) {}

  /// Keeps what it does not have yet.
  void add(std::uint64_t offset, ByteView bytes);
  void setSize(std::uint64_t size) { size_ = size; }
  std::uint64_t bytesHeld() const { return bytesHeld_; }

  std::optional<std::uint64_t> size() const override { return size_; }
  Access access() const override { return hasRanges_ ? Access::ByRanges : Access::InOrder; }
  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override;
  void expect(std::uint64_t offset, std::uint64_t count) override;

  struct Need {
    ByteRange least;   ///< What was asked for.
    ByteRange likely;  ///< With what will probably be asked for next.
  };
  /// For the first read that failed. `round` counts the needs before it: the more, the wider.
  std::optional<Need> need(int round) const;

 private:
  using Pieces = std::map<std::uint64_t, std::shared_ptr<const Bytes>>;

  /// `end()` if that byte is missing.
  Pieces::const_iterator pieceAt(std::uint64_t offset) const;
  /// Where the bytes begin that it has without a gap up to `end`.
  std::uint64_t startOfRun(std::uint64_t end) const;
  std::uint64_t endOfRun(std::uint64_t start) const;

  std::optional<std::uint64_t> size_;
  bool hasRanges_ = false;
  Pieces pieces_;
  std::uint64_t bytesHeld_ = 0;
  ByteRange expected_;
  std::optional<ByteRange> missing_;
};

}  // namespace triptych::detail
