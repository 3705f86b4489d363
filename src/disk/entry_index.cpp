#include "src/disk/entry_index.h"

#include <algorithm>

namespace triptych::detail {
namespace {

constexpr std::uint64_t kBlockSize = 4096;
constexpr std::uint64_t kLeastBlockAllowance = 32 * kBlockSize;

std::uint64_t inWholeBlocks(std::uint64_t length) {
  return std::max<std::uint64_t>(1, (length + kBlockSize - 1) / kBlockSize) * kBlockSize;
}

}  // namespace

void EntryIndex::apply(JournalRecord record) {
  switch (record.kind) {
    case JournalRecord::Kind::Dirty:
      entries_.get(record.key);
      openEdits_.insert(std::move(record.key));
      break;
    case JournalRecord::Kind::Clean:
      forget(record.key);
      for (const std::uint64_t length : record.lengths) {
        size_ += length;
        sizeOnDisk_ += inWholeBlocks(length);
      }
      keyHashSum_ += std::hash<std::string>()(record.key);
      entries_.put(std::move(record.key), std::move(record.lengths));
      break;
    case JournalRecord::Kind::Read: entries_.get(record.key); break;
    case JournalRecord::Kind::Remove: forget(record.key); break;
  }
}

void EntryIndex::forget(const std::string& key) {
  openEdits_.erase(key);
  const std::optional<ValueLengths> lengths = entries_.remove(key);
  if (!lengths) return;
  keyHashSum_ -= std::hash<std::string>()(key);
  for (const std::uint64_t length : *lengths) {
    size_ -= length;
    sizeOnDisk_ -= inWholeBlocks(length);
  }
}

std::string EntryIndex::toJournalLines() const {
  std::string lines;
  for (auto [key, lengths] : entries_) {
    appendJournalLine(lines, {JournalRecord::Kind::Clean, key, lengths});
    if (openEdits_.contains(key)) appendJournalLine(lines, {JournalRecord::Kind::Dirty, key});
  }
  for (const std::string& key : openEdits_) {
    if (entries_.peek(key) == nullptr) appendJournalLine(lines, {JournalRecord::Kind::Dirty, key});
  }
  return lines;
}

bool EntryIndex::exceeds(std::uint64_t maxSize) const {
  const std::uint64_t allowance = std::max(kLeastBlockAllowance, maxSize / 20);
  return size_ > maxSize || (sizeOnDisk_ > allowance && sizeOnDisk_ - allowance > maxSize);
}

}  // namespace triptych::detail
