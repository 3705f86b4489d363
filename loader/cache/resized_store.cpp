#include "loader/cache/resized_store.h"

#include <limits>

#include "loader/http/stored_headers.h"
#include "src/support/text.h"
#include "triptych/expiring_cache.h"

namespace triptych::detail {
namespace {

// One bitmap must not push out much of the cache.
constexpr std::uint64_t kLeastEntriesPerBudget = 8;
constexpr std::string_view kRendering = "2";

// Version 0.1 took shortcuts with JPEG that can show, and did not tone-map AVIF.
bool wouldNowLookBetter(const ResponseRecord& resized) {
  return resized.rendering.empty() &&
         (resized.original.starts_with("jpeg ") || resized.original.starts_with("avif "));
}

std::string fullKeyOf(const ImagePlan& plan) {
  return concat(percentEncode(plan.renditionKey, "%"), ' ', plan.source.key);
}

EntryId resizedIdOf(const ImagePlan& plan) {
  return {Tier::Resized, entryName(plan.source.subject, fullKeyOf(plan))};
}

}  // namespace

bool mayHaveResizedEntry(const ImagePlan& plan, const LoaderOptions& options) {
  const bool lasting = plan.source.kind == SourceKind::Url || plan.source.kind == SourceKind::File;
  return options.cacheResized && options.diskCacheBytes > 0 && lasting &&
         (plan.rendition.box || !plan.rendition.transformations.empty());
}

bool isWorthKeepingResized(const ImagePlan& plan, const DecodedImage& image,
                           const LoaderOptions& options) {
  const auto& [bitmap, animation, original] = image;
  const bool shrunk =
      bitmap->width() < original.size.width || bitmap->height() < original.size.height;
  return mayHaveResizedEntry(plan, options) && !animation &&
         (shrunk || original.scalable || !plan.rendition.transformations.empty()) &&
         bitmap->byteCount() <= options.diskCacheBytes / kLeastEntriesPerBudget;
}

PendingEntry resizedEntryFor(const ImagePlan& plan, const CachedImage& cached) {
  const ImageInfo& original = cached.image.original;
  ResponseRecord record = cached.provenance->record;
  // A record of OkHttp's, or of an earlier release, may hold secrets.
  record.url = percentEncode(plan.source.name);
  record.headers = storableHeaders(std::move(record.headers));
  record.varied = variedHeaders(record.headers, plan.source.headers);
  record.key = fullKeyOf(plan);
  record.rendering = kRendering;
  record.original = concat(percentEncode(original.format, "%"), ' ', original.size.width, ' ',
                           original.size.height, original.scalable ? " scalable" : "");
  return {.id = resizedIdOf(plan), .record = std::move(record), .bitmap = cached.image.bitmap};
}

std::optional<CachedImage> ResizedStore::find(
    const ImagePlan& plan, const std::function<bool(const Provenance&)>& isUsable) {
  if (!mayHaveResizedEntry(plan, options_)) return std::nullopt;
  const EntryId id = resizedIdOf(plan);
  const std::optional<FoundEntry> found = entries_.find(id);
  if (!found || found->record.key != fullKeyOf(plan) ||
      !matchesVary(found->record, plan.source.headers))
    return std::nullopt;

  std::optional<ResponseRecord> original = originals_.peekRecord(plan.source);
  if (original && !matchesVary(*original, plan.source.headers)) original.reset();
  if (original && original->version != found->record.version) {
    storage_.remove({id.tier, id.name});
    return std::nullopt;
  }
  // A 304 for any other size has refreshed the original's record, and so this bitmap too.
  const bool refreshed = original && original->received >= found->record.received;
  CachedImage cached{
      {}, makeProvenance(refreshed ? *original : found->record, options_.http.defaultLifetime)};
  if (!isUsable(*cached.provenance)) return cached;
  if (wouldNowLookBetter(found->record) && hasOriginal(plan.source, found->record.version))
    return std::nullopt;
  std::optional<DecodedImage> image = readImage(id, *found);
  if (!image) return std::nullopt;
  storage_.noteUse(id);
  cached.image = std::move(*image);
  return cached;
}

// It is read, so that a damaged original does not cost a bitmap that could still be shown.
bool ResizedStore::hasOriginal(const SourceSpec& source, const std::string& version) {
  if (source.kind == SourceKind::File) return true;
  const std::optional<StoredResponse> stored = originals_.find(source);
  return stored && stored->record.version == version && originals_.read(*stored);
}

std::optional<DecodedImage> ResizedStore::readImage(const EntryId& id, const FoundEntry& found) {
  std::string_view fields = found.record.original;
  const std::string format = percentDecode(takeUntil(fields, ' '));
  const auto width = parseNumber<int>(takeUntil(fields, ' '));
  const auto height = parseNumber<int>(takeUntil(fields, ' '));
  if (!width || !height) return std::nullopt;
  const ImageInfo original{
      .format = format, .size = {*width, *height}, .scalable = fields == "scalable"};
  if (found.unwritten) return DecodedImage{found.unwritten->bitmap, nullptr, original};

  const Result<Bytes> body =
      entries_.readBody(id, found.record, std::numeric_limits<std::uint64_t>::max());
  std::optional<Bitmap> bitmap =
      body ? Serializer<Bitmap>::deserialize(asText(*body)) : std::nullopt;
  if (!bitmap) return std::nullopt;
  return DecodedImage{std::make_shared<Bitmap>(std::move(*bitmap)), nullptr, original};
}

}  // namespace triptych::detail
