#pragma once

#include "tests/support/matchers.h"
#include "triptych/disk_lru_cache.h"

namespace triptych::test {

inline constexpr std::string_view kJournalHeader = "libcore.io.DiskLruCache\n1\n100\n2\n\n";

inline Result<void> put(DiskLruCache& cache, std::string_view key, std::string_view first,
                        std::string_view second) {
  std::optional<DiskLruCache::Editor> editor = cache.edit(key);
  if (!editor) return Error{ErrorKind::Io, "no editor"};
  editor->set(0, first);
  editor->set(1, second);
  return editor->commit();
}

/// Both values as "first|second", or "absent".
inline std::string valuesOf(const std::optional<DiskLruCache::Snapshot>& snapshot) {
  if (!snapshot) return "absent";
  return concat(snapshot->getString(0).value_or("unreadable"), '|',
                snapshot->getString(1).value_or("unreadable"));
}

class DiskFixture : public testing::Test {
 protected:
  DiskLruCache open(std::uint64_t maxSize = 1 << 20, DiskLruCacheOptions options = {}) const {
    return DiskLruCache::open(directory, 100, 2, maxSize, std::move(options)).value();
  }

  /// Commits "<key>0|<key>1" for each key.
  static void fill(DiskLruCache& cache, std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys)
      ASSERT_THAT(put(cache, key, concat(key, 0), concat(key, 1)), Succeeds());
  }
  void fillAndClose(std::initializer_list<std::string_view> keys) const {
    DiskLruCache cache = open();
    fill(cache, keys);
  }

  std::string journalLines() const { return readFile(journal).substr(kJournalHeader.size()); }

  ScratchDirectory scratch;
  const fs::path directory = scratch / "cache";
  const fs::path journal = directory / "journal";
};

}  // namespace triptych::test
