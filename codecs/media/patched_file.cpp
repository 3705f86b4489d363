#include "codecs/media/patched_file.h"

namespace triptych::detail {

void PatchedFile::replace(std::uint64_t offset, std::uint64_t value) {
  for (int byte = 0; byte < 4; ++byte)
    changes_[offset + byte] = static_cast<std::uint8_t>(value >> (24 - 8 * byte));
}

void PatchedFile::blank(std::uint64_t start, std::uint64_t end) {
  if (start < end) blanks_[end] = start;
}

std::size_t PatchedFile::readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) {
  if (const auto next = blanks_.upper_bound(offset); next != blanks_.end()) {
    const auto [end, start] = *next;
    buffer = buffer.first(
        std::min<std::uint64_t>(buffer.size(), (start > offset ? start : end) - offset));
    if (start <= offset) {
      std::ranges::fill(buffer, 0);
      return buffer.size();
    }
  }
  if (const auto whole = wholes_.upper_bound(offset);
      whole != wholes_.end() && whole->second <= offset)
    file_.expect(offset, whole->first - offset);
  const std::size_t count = file_.readSome(offset, buffer);
  for (auto change = changes_.lower_bound(offset);
       change != changes_.end() && change->first < offset + count; ++change)
    buffer[change->first - offset] = change->second;
  return count;
}

}  // namespace triptych::detail
