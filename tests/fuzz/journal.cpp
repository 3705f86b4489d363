#include "src/disk/journal_format.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/basics.h"
#include "triptych/disk_lru_cache.h"

// Whatever the journal says, the cache opens, serves only whole entries, and leaves a sound
// journal.
void triptych::fuzz::examine(ByteView input) {
  static const test::ScratchDirectory scratch;
  for (const char* name : {"a.0", "a.1", "b.0", "b.0.tmp", "b.1"})
    test::writeFile(scratch / name, "xx");
  test::writeFile(scratch / "journal", asText(input));
  {
    DiskLruCache cache = DiskLruCache::open(scratch.path(), 1, 2, 100).value();
    for (const std::string& key : cache.keys()) {
      if (const auto snapshot = cache.get(key)) require(snapshot->getString(0).value().size() == 2);
    }
    require(cache.put("c", {"yy", "yy"}) && cache.get("c") && cache.size() <= 12);
  }
  const std::string journal = test::readFile(scratch / "journal");
  std::string_view lines = journal;
  require(detail::takeJournalHeader(lines) == detail::JournalHeader{1, 2} &&
          journal.ends_with('\n'));
  while (!lines.empty())
    require(detail::parseJournalLine(detail::takeUntil(lines, '\n'), 2).has_value());
}
