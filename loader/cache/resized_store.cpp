#include "loader/cache/resized_store.h"

#include "loader/http/stored_headers.h"
#include "src/support/digest.h"
#include "src/support/text.h"
#include "triptych/expiring_cache.h"

namespace triptych::detail {
namespace {

// One bitmap must not push out much of the cache.
constexpr std::uint64_t kLeastEntriesPerBudget = 8;

std::string fullKeyOf(const ImagePlan& plan) {
  return concat(percentEncode(plan.renditionKey, "%"), ' ', plan.source.key);
}

std::string resizedNameOf(const ImagePlan& plan) {
  return entryName(plan.source.subject, fullKeyOf(plan));
}

std::optional<DecodedImage> readImage(const DiskLruCache::Snapshot& snapshot,
                                      const ResponseRecord& record) {
  const Result<std::string> body = snapshot.getString(kBodyValue);
  if (!body || checksum(*body) != record.checksum) return std::nullopt;
  std::optional<Bitmap> bitmap = Serializer<Bitmap>::deserialize(*body);
  std::string_view fields = record.original;
  const std::string format = percentDecode(takeUntil(fields, ' '));
  const auto width = parseNumber<int>(takeUntil(fields, ' '));
  const auto height = parseNumber<int>(fields);
  if (!bitmap || !width || !height) return std::nullopt;
  return DecodedImage{
      std::make_shared<Bitmap>(std::move(*bitmap)), nullptr, {format, {*width, *height}}};
}

}  // namespace

bool ResizedStore::appliesTo(const ImagePlan& plan) const {
  const bool lasting = plan.source.kind == SourceKind::Url || plan.source.kind == SourceKind::File;
  return options_.cacheResized && tiers_.enabled() && lasting &&
         (plan.rendition.box || !plan.rendition.transformations.empty());
}

std::optional<DiskLruCache::Snapshot> ResizedStore::open(const ImagePlan& plan) {
  DiskLruCache* cache = tiers_.forReading(Tier::Resized);
  return cache ? cache->get(resizedNameOf(plan)) : std::nullopt;
}

std::optional<CachedImage> ResizedStore::find(const ImagePlan& plan) {
  const std::optional<DiskLruCache::Snapshot> snapshot = open(plan);
  if (!snapshot) return std::nullopt;
  std::optional<ResponseRecord> record = readRecord(*snapshot);
  if (record && (record->key != fullKeyOf(plan) || !matchesVary(*record, plan.source.headers)))
    return std::nullopt;

  std::optional<DecodedImage> image = record ? readImage(*snapshot, *record) : std::nullopt;
  std::optional<ResponseRecord> original =
      image ? originals_.peekRecord(plan.source) : std::nullopt;
  if (original && !matchesVary(*original, plan.source.headers)) original.reset();
  if (!record || !image || (original && original->version != record->version)) {
    snapshot->remove();
    return std::nullopt;
  }
  // A 304 for any other size has refreshed the original's record, and so this bitmap too.
  if (original && original->received > record->received) record = std::move(original);
  return CachedImage{std::move(*image),
                     makeProvenance(std::move(*record), options_.http.defaultLifetime)};
}

bool ResizedStore::isWorthKeeping(const ImagePlan& plan, const DecodedImage& image) const {
  const auto& [bitmap, animation, original] = image;
  const bool shrunk =
      bitmap->width() < original.size.width || bitmap->height() < original.size.height;
  return appliesTo(plan) && !animation && (shrunk || !plan.rendition.transformations.empty()) &&
         bitmap->byteCount() <= options_.diskCacheBytes / kLeastEntriesPerBudget;
}

void ResizedStore::put(const ImagePlan& plan, const CachedImage& cached) {
  const auto& [bitmap, animation, original] = cached.image;
  DiskLruCache* cache = tiers_.forWriting(Tier::Resized);
  if (cache == nullptr) return;

  const std::string body = Serializer<Bitmap>::serialize(*bitmap);
  ResponseRecord record = cached.provenance->record;
  // A record of OkHttp's has not been through our sieve.
  record.url = percentEncode(plan.source.name);
  record.headers = storableHeaders(std::move(record.headers), plan.source.headers);
  record.key = fullKeyOf(plan);
  record.checksum = checksum(body);
  record.original = concat(percentEncode(original.format, "%"), ' ', original.size.width, ' ',
                           original.size.height);
  if (cache->put(resizedNameOf(plan), {formatRecord(record), body})) tiers_.rebalance();
}

void ResizedStore::updateRecord(const ImagePlan& plan, const Provenance& confirmed) {
  const std::optional<DiskLruCache::Snapshot> snapshot = open(plan);
  std::optional<ResponseRecord> record = snapshot ? readRecord(*snapshot) : std::nullopt;
  if (!snapshot || !record || record->key != fullKeyOf(plan) ||
      record->version != confirmed.record.version)
    return;
  record->headers = storableHeaders(confirmed.record.headers, plan.source.headers);
  record->sent = confirmed.record.sent;
  record->received = confirmed.record.received;
  record->redirectLifetime = confirmed.record.redirectLifetime;
  rewriteRecord(*snapshot, *record);
}

}  // namespace triptych::detail
