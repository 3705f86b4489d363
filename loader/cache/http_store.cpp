#include "loader/cache/http_store.h"

#include "loader/http/freshness.h"
#include "loader/http/header_fields.h"
#include "loader/http/response_head.h"
#include "loader/http/stored_headers.h"
#include "src/support/digest.h"

namespace triptych::detail {
namespace {

std::string entryNameOf(const SourceSpec& source) {
  return entryName(source.subject, source.credentialDigest);
}

// OkHttp records no version, so its body is read to get one.
std::optional<ResponseRecord> readVersionedRecord(const DiskLruCache::Snapshot& snapshot) {
  std::optional<ResponseRecord> record = readRecord(snapshot);
  if (!record || !record->version.empty()) return record;
  const Result<std::string> body = snapshot.getString(kBodyValue);
  if (!body) return std::nullopt;
  record->version = checksum(*body);
  return record;
}

}  // namespace

std::optional<StoredResponse> HttpStore::findEntry(std::string name, std::string_view key,
                                                   const SourceSpec& source) {
  DiskLruCache* cache = tiers_.forReading(Tier::Http);
  const std::optional<DiskLruCache::Snapshot> snapshot = cache ? cache->get(name) : std::nullopt;
  if (!snapshot) return std::nullopt;
  std::optional<ResponseRecord> record = readVersionedRecord(*snapshot);
  if (!record) {
    snapshot->remove();
    return std::nullopt;
  }
  const bool sameKey =
      record->key.empty()
          ? entryName(record->url) == name && (record->url == key || record->url == source.subject)
          : record->key == key;
  if (!sameKey || !matchesVary(*record, source.headers)) return std::nullopt;
  return StoredResponse{std::move(name), std::move(*record), snapshot->getLength(kBodyValue)};
}

std::optional<StoredResponse> HttpStore::find(const SourceSpec& source) {
  std::optional<StoredResponse> stored = findEntry(entryNameOf(source), source.key, source);
  if (stored && isRedirect(stored->record.status))
    stored = followRedirects(std::move(*stored), source);
  return stored && (stored->record.status == 200 || stored->record.status == 203) ? stored
                                                                                  : std::nullopt;
}

// OkHttp stores each hop as an entry of its own, where we store the image under the first URL.
std::optional<StoredResponse> HttpStore::followRedirects(StoredResponse hop,
                                                         const SourceSpec& source) {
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
    std::optional<StoredResponse> next = findEntry(entryName(to->text), to->text, source);
    if (!next) return std::nullopt;
    hop = std::move(*next);
  }
  ResponseRecord& record = hop.record;
  record.redirectLifetime =
      std::max(std::chrono::seconds(0),
               std::chrono::floor<std::chrono::seconds>(hopsFreshUntil - record.received));
  // Without validators, a stale chain is fetched afresh and so replaced by one entry of ours.
  removeHeader(record.headers, "ETag");
  removeHeader(record.headers, "Last-Modified");
  return hop;
}

std::optional<ResponseRecord> HttpStore::peekRecord(const SourceSpec& source) {
  DiskLruCache* cache = tiers_.forReading(Tier::Http);
  const std::optional<DiskLruCache::Snapshot> snapshot =
      cache ? cache->peek(entryNameOf(source)) : std::nullopt;
  std::optional<ResponseRecord> record = snapshot ? readRecord(*snapshot) : std::nullopt;
  return record && record->key == source.key ? record : std::nullopt;
}

std::optional<DiskLruCache::Snapshot> HttpStore::reopen(const StoredResponse& stored) {
  DiskLruCache* cache = tiers_.forReading(Tier::Http);
  std::optional<DiskLruCache::Snapshot> snapshot =
      cache ? cache->peek(stored.entryName) : std::nullopt;
  const std::optional<ResponseRecord> record =
      snapshot ? readVersionedRecord(*snapshot) : std::nullopt;
  if (!record || record->version != stored.record.version) return std::nullopt;
  return snapshot;
}

Result<Bytes> HttpStore::read(const StoredResponse& stored) {
  const std::optional<DiskLruCache::Snapshot> snapshot = reopen(stored);
  if (!snapshot) return Error{ErrorKind::NotCached, "the cached body has gone"};
  Result<Bytes> body = readBody(*snapshot, stored.record, options_.maxBodyBytes);
  if (!body && body.error().kind != ErrorKind::TooLarge) snapshot->remove();
  return body;
}

void HttpStore::update(const StoredResponse& stored) {
  if (const auto snapshot = reopen(stored)) rewriteRecord(*snapshot, stored.record);
}

void HttpStore::remove(const StoredResponse& stored) {
  if (const auto snapshot = reopen(stored)) snapshot->remove();
}

std::optional<DiskLruCache::Editor> HttpStore::beginWrite(const SourceSpec& source) {
  DiskLruCache* cache = tiers_.forWriting(Tier::Http);
  return cache ? cache->edit(entryNameOf(source)) : std::nullopt;
}

void HttpStore::commit(DiskLruCache::Editor editor, const ResponseRecord& record) {
  editor.set(kRecordValue, formatRecord(record));
  if (editor.commit()) tiers_.rebalance();
}

void HttpStore::put(const SourceSpec& source, const ResponseRecord& record, ByteView body) {
  DiskLruCache* cache = tiers_.forWriting(Tier::Http);
  if (cache != nullptr && cache->put(entryNameOf(source), {formatRecord(record), asText(body)}))
    tiers_.rebalance();
}

}  // namespace triptych::detail
