// All that the caches read back from disk, apart from the journal.

#include "loader/http/freshness.h"
#include "loader/http/stored_headers.h"
#include "src/expiring/expiring_entry.h"
#include "tests/fuzz/fuzz.h"
#include "triptych/expiring_cache.h"

void triptych::fuzz::examine(ByteView input) {
  const std::string_view text = asText(input);
  if (const auto record = detail::parseRecord(text)) {
    require(detail::parseRecord(detail::formatRecord(*record)) == record);
    detail::decide(detail::freshnessOf(*record, std::chrono::days(7)), CachePolicy::Default,
                   record->received);
    detail::matchesVary(*record, record->varied);
  }
  if (const auto bitmap = Serializer<Bitmap>::deserialize(text)) {
    require(Serializer<Bitmap>::deserialize(Serializer<Bitmap>::serialize(*bitmap)) == bitmap);
  }
  detail::parseExpiringEntry(
      detail::concat(detail::kExpiringMagic, detail::checksum(text), '\n', text));
}
