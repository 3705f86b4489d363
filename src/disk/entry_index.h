#pragma once

#include <cstdint>
#include <string>
#include <unordered_set>

#include "src/disk/journal_format.h"
#include "triptych/linked_hash_map.h"

namespace triptych::detail {

/// What a journal's records add up to: the entries in LRU order, and the edits that are open.
class EntryIndex {
 public:
  void apply(JournalRecord record);

  /// The shortest run of lines that gives this index again.
  std::string toJournalLines() const;

  const LinkedHashMap<std::string, ValueLengths>& entries() const { return entries_; }
  const std::unordered_set<std::string>& openEdits() const { return openEdits_; }
  std::uint64_t size() const { return size_; }
  std::uint64_t sizeOnDisk() const { return sizeOnDisk_; }

  /// The sum of the keys' hashes, to compare with a directory without looking each file up.
  std::size_t keyHashSum() const { return keyHashSum_; }

  /// Whether the values, or the disk blocks that they fill, pass what `maxSize` allows.
  bool exceeds(std::uint64_t maxSize) const;

  void reserve(std::size_t entryCount) { entries_.reserve(entryCount); }

 private:
  void forget(const std::string& key);

  LinkedHashMap<std::string, ValueLengths> entries_{LinkOrder::Access};
  std::unordered_set<std::string> openEdits_;
  std::uint64_t size_ = 0;
  std::uint64_t sizeOnDisk_ = 0;
  std::size_t keyHashSum_ = 0;
};

}  // namespace triptych::detail
