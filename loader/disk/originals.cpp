// Reading the originals, which are in OkHttp's format.

#include "loader/disk/disk_reader.h"
#include "loader/http/credentials.h"
#include "loader/http/freshness.h"
#include "loader/http/header_fields.h"
#include "loader/http/response_head.h"
#include "loader/http/stored_headers.h"

namespace triptych::detail {

std::optional<StoredEntry> DiskReader::findResponse(const std::string& name, std::string_view key,
                                                    const SourceSpec& source, bool countsAsUse) {
  std::optional<StoredEntry> found = find({Tier::Http, name});
  if (!found) return std::nullopt;
  const ResponseRecord& record = found->record;
  const bool sameKey =
      record.key.empty()
          ? entryName(record.url) == name && (record.url == key || record.url == source.primaryKey)
          : record.key == key;
  if (!sameKey || !matchesVary(record, source.headers)) return std::nullopt;
  if (countsAsUse) cache_.noteUse(found->id);
  return found;
}

std::optional<StoredEntry> DiskReader::findOriginal(const SourceSpec& source, bool countsAsUse) {
  std::optional<StoredEntry> stored =
      findResponse(originalNameOf(source), source.key, source, countsAsUse);
  if (stored && isRedirect(stored->record.status))
    stored = followRedirects(std::move(*stored), source, countsAsUse);
  return stored && (stored->record.status == 200 || stored->record.status == 203) ? stored
                                                                                  : std::nullopt;
}

std::optional<StoredEntry> DiskReader::findOriginalOrExcerpt(const SourceSpec& source,
                                                             bool countsAsUse) {
  std::optional<StoredEntry> stored = findOriginal(source, countsAsUse);
  for (const bool isOfMedia : {true, false}) {
    if (stored || (isOfMedia && !options_.media)) continue;
    const std::string key = source.excerptKey(isOfMedia);
    stored = findResponse(entryName(source.primaryKey, key), key, source, countsAsUse);
  }
  return stored;
}

// OkHttp stores each hop as an entry of its own, where we store the image under the first URL.
std::optional<StoredEntry> DiskReader::followRedirects(StoredEntry hop, const SourceSpec& source,
                                                       bool countsAsUse) {
  TimePoint hopsFreshUntil = TimePoint::max();
  for (int count = 0; isRedirect(hop.record.status); ++count) {
    const Result<Url> from = parseUrl(hop.record.url);
    const auto location = findHeader(hop.record.headers, "Location");
    if (!from || !from->isHttp() || !location || count == options_.http.maxRedirects)
      return std::nullopt;
    const Result<Url> to = resolveUrl(*from, *location);
    if (!to || !to->isHttp()) return std::nullopt;
    hopsFreshUntil =
        std::min(hopsFreshUntil, freshnessOf(hop.record, options_.http.defaultLifetime).freshUntil);
    std::optional<StoredEntry> next =
        findResponse(entryName(to->text), to->text, source, countsAsUse);
    if (!next) return std::nullopt;
    hop = std::move(*next);
  }
  ResponseRecord& record = hop.record;
  record.finalUrl = withoutSecrets(record.url);
  record.redirectLifetime =
      std::max(std::chrono::seconds(0),
               std::chrono::floor<std::chrono::seconds>(hopsFreshUntil - record.received));
  // Without validators, a stale chain is fetched afresh and so replaced by one entry of ours.
  removeHeader(record.headers, "ETag");
  removeHeader(record.headers, "Last-Modified");
  return hop;
}

Result<std::shared_ptr<const Bytes>> DiskReader::readOriginal(const StoredEntry& stored) {
  const PendingEntryPtr pending = cache_.pending().view(stored.id).entry;
  if (pending && pending->body && pending->record.version == stored.record.version)
    return pending->body;
  Result<Bytes> body = readBody(stored, options_.maxBodyBytes);
  if (!body) return body.error();
  return std::make_shared<Bytes>(std::move(*body));
}

}  // namespace triptych::detail
