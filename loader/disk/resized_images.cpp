#include "loader/disk/resized_images.h"

#include <limits>
#include <system_error>

#include "loader/disk/disk_reader.h"
#include "loader/disk/old_renderings.h"
#include "loader/http/stored_headers.h"
#include "src/support/file_reading.h"
#include "src/support/text.h"
#include "triptych/expiring_cache.h"

namespace triptych::detail {
namespace {

// One bitmap must not push out much of the cache.
constexpr std::uint64_t kLeastEntriesPerBudget = 8;

std::string fullKeyOf(const ImagePlan& plan) {
  return concat(percentEncode(plan.renditionKey, "%"), ' ', plan.source.key);
}

EntryId resizedIdOf(const ImagePlan& plan) {
  return {Tier::Resized, entryName(plan.source.primaryKey, fullKeyOf(plan))};
}

std::optional<ImageInfo> originalIn(const ResponseRecord& record) {
  std::string_view fields = record.original;
  const std::string format = percentDecode(takeUntil(fields, ' '));
  const auto width = parseNumber<int>(takeUntil(fields, ' '));
  const auto height = parseNumber<int>(takeUntil(fields, ' '));
  if (!width || !height) return std::nullopt;
  ImageInfo original{.format = format, .size = {*width, *height}};
  for (std::string_view word : splitList(fields, ' ')) {
    original.scalable |= word == "scalable";
    if (const auto millis = parseNumber<std::int64_t>(takeUntil(word, 'm')))
      original.duration.emplace(*millis);
  }
  return original;
}

}  // namespace

bool mayHaveResizedEntry(const ImagePlan& plan, const LoaderOptions& options) {
  const SourceSpec& source = plan.source;
  const bool lasting =
      source.kind == SourceKind::Url || source.kind == SourceKind::File || source.isKeyedBytes();
  return options.cacheResized && source.usesDisk && lasting && !isAsStored(plan.rendition);
}

bool isWorthKeepingResized(const ImagePlan& plan, const DecodedImage& image,
                           const LoaderOptions& options) {
  const auto& [bitmap, animation, original] = image;
  const bool shrunk =
      bitmap->width() < original.size.width || bitmap->height() < original.size.height;
  return mayHaveResizedEntry(plan, options) && !animation && !plan.isPassingSize &&
         (shrunk || original.scalable || !plan.rendition.transformations.empty()) &&
         bitmap->byteCount() <= options.diskCacheBytes / kLeastEntriesPerBudget;
}

PendingEntry resizedEntryFor(const ImagePlan& plan, const CachedImage& cached) {
  const ImageInfo& original = cached.image.original;
  ResponseRecord record = cached.metadata->record;
  // A record of OkHttp's, or of an earlier release, may hold secrets.
  record.url = percentEncode(plan.source.name);
  record.headers = storableHeaders(std::move(record.headers));
  record.varied = variedHeaders(record.headers, plan.source.headers);
  record.key = fullKeyOf(plan);
  record.rendering = kRendering;
  record.original = concat(percentEncode(original.format, "%"), ' ', original.size.width, ' ',
                           original.size.height, original.scalable ? " scalable" : "");
  if (original.duration) append(record.original, ' ', original.duration->count(), "ms");
  return {.id = resizedIdOf(plan), .record = std::move(record), .bitmap = cached.image.bitmap};
}

std::optional<CachedImage> DiskReader::findResized(
    const ImagePlan& plan, const std::function<bool(const Metadata&)>& isUsable) {
  if (!mayHaveResizedEntry(plan, options_)) return std::nullopt;
  const SourceSpec& source = plan.source;
  const std::optional<StoredEntry> found = find(resizedIdOf(plan));
  if (!found || found->record.key != fullKeyOf(plan) || !matchesVary(found->record, source.headers))
    return std::nullopt;
  const std::optional<ImageInfo> info = originalIn(found->record);
  if (!info || (info->duration && !options_.media)) return std::nullopt;

  const auto original = findResponse(originalNameOf(source), source.key, source, false);
  const bool isOurs = original && !original->record.key.empty();
  if (isOurs && original->record.version != found->record.version) {
    cache_.remove({Tier::Resized, found->id.name});
    return std::nullopt;
  }
  // A 304 for any other size has refreshed the original's record, and so this bitmap too.
  const bool refreshed = isOurs && original->record.received >= found->record.received;
  CachedImage cached{{}, makeMetadata((refreshed ? original : found)->record, options_)};
  if (!isUsable(*cached.metadata)) return cached;
  const auto readStart = [&](std::size_t count) { return startOfOriginal(source, count); };
  if (mayBeBadlyRendered(found->record, readStart) && hasOriginal(source, found->record.version))
    return std::nullopt;
  std::optional<DecodedImage> image = readImage(*found, *info);
  if (!image) return std::nullopt;
  cache_.noteUse(found->id);
  cached.image = std::move(*image);
  return cached;
}

// Unchecked, since it only decides whether a bitmap is made again.
std::string DiskReader::startOfOriginal(const SourceSpec& source, std::size_t count) {
  try {
    std::unique_ptr<File> file;
    if (source.kind == SourceKind::File) {
      file = files().open(source.path, OpenMode::Read);
    } else if (const std::optional<StoredEntry> stored = findOriginal(source, false)) {
      file = open(stored->id, kBodyValue);
    }
    return file ? readRange(*file, 0, count) : std::string();
  } catch (const std::system_error&) {
    return {};
  }
}

// It is read, so that a damaged original does not cost a bitmap that could still be shown.
bool DiskReader::hasOriginal(const SourceSpec& source, const std::string& version) {
  if (source.kind != SourceKind::Url) return true;
  const std::optional<StoredEntry> stored = findOriginal(source);
  return stored && stored->record.version == version && readOriginal(*stored);
}

std::optional<DecodedImage> DiskReader::readImage(const StoredEntry& stored,
                                                  const ImageInfo& original) {
  if (stored.unwritten) return DecodedImage{stored.unwritten, nullptr, original};

  const Result<Bytes> body = readBody(stored, std::numeric_limits<std::uint64_t>::max());
  std::optional<Bitmap> bitmap =
      body ? Serializer<Bitmap>::deserialize(asText(*body)) : std::nullopt;
  if (!bitmap) return std::nullopt;
  return DecodedImage{std::make_shared<Bitmap>(std::move(*bitmap)), nullptr, original};
}

}  // namespace triptych::detail
