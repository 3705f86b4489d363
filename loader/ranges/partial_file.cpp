#include "loader/ranges/partial_file.h"

#include "triptych/decoder.h"

namespace triptych::detail {
namespace {

// On a slow link, about what arrives in a round trip.
constexpr std::uint64_t kLeastRange = std::uint64_t{64} << 10;
constexpr int kRoundsPerDoubling = 8;
constexpr std::uint64_t kFarthestOffset = std::uint64_t{1} << 62;

ByteRange rangeFrom(std::uint64_t offset, std::uint64_t count) {
  offset = std::min(offset, kFarthestOffset);
  return {offset, offset + std::min(count, kFarthestOffset)};
}

}  // namespace

PartialFile::Pieces::const_iterator PartialFile::pieceAt(std::uint64_t offset) const {
  auto piece = pieces_.upper_bound(offset);
  if (piece == pieces_.begin()) return pieces_.end();
  --piece;
  return offset - piece->first < piece->second->size() ? piece : pieces_.end();
}

void PartialFile::add(std::uint64_t offset, ByteView bytes) {
  while (!bytes.empty()) {
    std::uint64_t count = bytes.size();
    if (const auto held = pieceAt(offset); held != pieces_.end()) {
      count = std::min(count, held->first + held->second->size() - offset);
    } else {
      if (const auto next = pieces_.upper_bound(offset); next != pieces_.end())
        count = std::min(count, next->first - offset);
      const ByteView gap = bytes.first(count);
      pieces_.emplace(offset, std::make_shared<Bytes>(gap.begin(), gap.end()));
      bytesHeld_ += count;
    }
    offset += count;
    bytes = bytes.subspan(count);
  }
}

std::size_t PartialFile::readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) {
  if (buffer.empty() || (size_ && offset >= *size_)) return 0;
  const auto piece = pieceAt(offset);
  if (piece != pieces_.end())
    return MemorySource(*piece->second).readSome(offset - piece->first, buffer);
  if (!missing_) missing_ = rangeFrom(offset, buffer.size());
  throw DecodeError("that part of the file has not arrived", ErrorKind::Network);
}

void PartialFile::expect(std::uint64_t offset, std::uint64_t count) {
  if (!missing_) expected_ = rangeFrom(offset, count);
}

std::uint64_t PartialFile::startOfRun(std::uint64_t end) const {
  while (end > 0 && pieceAt(end - 1) != pieces_.end()) end = pieceAt(end - 1)->first;
  return end;
}

std::uint64_t PartialFile::endOfRun(std::uint64_t start) const {
  for (auto piece = pieceAt(start); piece != pieces_.end(); piece = pieceAt(start))
    start = piece->first + piece->second->size();
  return start;
}

std::optional<PartialFile::Need> PartialFile::need(int round) const {
  if (!missing_) return std::nullopt;
  const std::uint64_t size = size_.value_or(UINT64_MAX), from = missing_->start;
  const ByteRange least{from, std::min(missing_->end, size)};
  const std::uint64_t step = kLeastRange << std::min(round / kRoundsPerDoubling, 16);
  const bool wasExpected = expected_.start <= from && from < expected_.end;
  // A reader that has come a long way in order is likely to go on.
  const std::uint64_t run = from - startOfRun(from);
  ByteRange likely{from,
                   std::max({least.end + step / 2, from + std::max(step, wasExpected ? 0 : run / 2),
                             wasExpected ? expected_.end : 0})};
  likely.end = std::min(likely.end, size);
  if (size - likely.end < step) likely.end = size;
  likely.end = std::max(least.end, startOfRun(likely.end));
  if (wasExpected) {
    likely.start = std::min(from, endOfRun(expected_.start));
  } else if (run == 0) {
    // One that has jumped may be searching, and at a file's end it reads backwards.
    const std::uint64_t back = likely.end == size ? step : step / 8;
    const auto before = pieces_.lower_bound(from);
    likely.start = from - std::min(from, back);
    if (before != pieces_.begin()) {
      const auto& [start, bytes] = *std::prev(before);
      likely.start = std::max(likely.start, start + bytes->size());
    }
  }
  return Need{least, likely};
}

}  // namespace triptych::detail
