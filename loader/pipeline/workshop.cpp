#include "loader/pipeline/workshop.h"

#include "loader/http/content_decoder.h"
#include "loader/http/data_url.h"
#include "loader/pipeline/local_source.h"
#include "src/support/file_reading.h"

namespace triptych::detail {
namespace {

constexpr std::uint64_t kQuickBodyBytes = std::uint64_t{256} << 10;

std::uint64_t bytesOnDisk(const Original& original) {
  if (const auto* stored = std::get_if<StoredResponse>(&original)) return stored->bodyBytes;
  if (const auto* local = std::get_if<LocalOriginal>(&original))
    return local->file ? local->file->size : 0;
  const Spool& spool = *std::get<std::shared_ptr<Spool>>(original);
  return spool.bytesInMemory() < spool.size() ? spool.size() : 0;
}

Error decodeCancelled() { return {ErrorKind::Cancelled, "the decode was cancelled"}; }

Error notCachedAfterAll(const SourceSpec& source, const Error& cause) {
  logMessage(LogLevel::Info, source.failure(cause).message, "; treating it as not cached");
  return {ErrorKind::NotCached, "the cached image is damaged or has gone"};
}

}  // namespace

bool Workshop::isQuick(const Original& original) {
  return std::holds_alternative<StoredResponse>(original) &&
         bytesOnDisk(original) <= kQuickBodyBytes;
}

Result<ImageOutcome> Workshop::make(const ImagePlan& plan, Product product,
                                    const Original& original, const std::stop_token& stop) {
  MemoryBudget::Share room(reading_);
  const std::uint64_t toRead = bytesOnDisk(original);
  if (toRead > kQuickBodyBytes && !room.acquire(toRead, stop)) return decodeCancelled();
  Result<std::shared_ptr<const Bytes>> bytes = read(plan.source, original);
  if (!bytes) return bytes.error();

  const bool fileHasChanged = hasChanged(plan.source, original);
  Result<ImageOutcome> made =
      makeFrom(std::move(*bytes), plan, product, std::get_if<StoredResponse>(&original), stop);
  if (made) made->fileHasChanged = fileHasChanged;
  return made;
}

bool Workshop::hasChanged(const SourceSpec& source, const Original& original) const {
  const auto* local = std::get_if<LocalOriginal>(&original);
  if (local == nullptr || !local->file) return false;
  const std::optional<FileStatus> now = disk_.files.status(source.path);
  return !now || versionOf(*now) != versionOf(*local->file);
}

Result<ImageOutcome> Workshop::makeFrom(std::shared_ptr<const Bytes> bytes, const ImagePlan& plan,
                                        Product product, const StoredResponse* stored,
                                        const std::stop_token& stop) {
  // What we stored with a checksum has decoded before. OkHttp's entries have none.
  const bool isKnownImage = stored != nullptr && !stored->record.checksum.empty();
  const bool wantsBitmap = product == Product::Bitmap;
  if (!wantsBitmap && isKnownImage) return ImageOutcome{.supply = {}, .bytes = std::move(bytes)};

  // The smallest decode is enough to show that bytes are an image.
  const Rendition tiny{.box = Size{16, 16}};
  Result<DecodedImage> image = decode(*bytes, wantsBitmap ? plan.rendition : tiny, stop);
  // Only a bitmap can be marked as partial, and a copy on disk may have been cut there.
  if (image && image->original.partial && (!wantsBitmap || (stored != nullptr && !isKnownImage)))
    image = Error{ErrorKind::Corrupt, "the data is cut short"};
  if (image && wantsBitmap) return ImageOutcome{.supply = {}, .image = std::move(*image)};
  if (image) return ImageOutcome{.supply = {}, .bytes = std::move(bytes)};
  const ErrorKind kind = image.error().kind;
  if (stored == nullptr || isKnownImage ||
      (kind != ErrorKind::Corrupt && kind != ErrorKind::Unsupported)) {
    return image.error();
  }
  storage_.remove({Tier::Http, stored->entryName});
  return notCachedAfterAll(plan.source, image.error());
}

Result<DecodedImage> Workshop::decode(ByteView data, const Rendition& rendition,
                                      const std::stop_token& stop) {
  MemoryBudget::Share share(*decoding_);
  const auto reserve = [&](std::uint64_t bytes) {
    if (!share.acquire(bytes, stop))
      throw DecodeError(decodeCancelled().message, ErrorKind::Cancelled);
    ++commons_.counters->decodes;
  };
  const LoaderOptions& options = commons_.options;
  std::optional<HostCodeScope> scope;
  if (!options.decoders.empty() || !rendition.transformations.empty()) scope.emplace();
  const ScratchPool::Scope reusing(scratch_);
  return triptych::decode(data, rendition, {options.decodeLimits, options.decoders, stop, reserve});
}

Result<std::shared_ptr<const Bytes>> Workshop::read(const SourceSpec& source,
                                                    const Original& original) {
  if (std::holds_alternative<LocalOriginal>(original)) return readLocal(source);
  const auto* stored = std::get_if<StoredResponse>(&original);
  Result<std::shared_ptr<const Bytes>> bytes =
      stored ? disk_.originals.read(*stored) : std::get<std::shared_ptr<Spool>>(original)->read();
  if (!bytes && bytes.error().kind != ErrorKind::TooLarge)
    return notCachedAfterAll(source, bytes.error());
  if (bytes && stored != nullptr) commons_.counters->bytesReadFromDisk += stored->bodyBytes;
  return bytes;
}

Result<std::shared_ptr<const Bytes>> Workshop::readLocal(const SourceSpec& source) const {
  const std::uint64_t limit = commons_.options.maxBodyBytes;
  std::shared_ptr<const Bytes> bytes = source.bytes;
  if (source.kind == SourceKind::File) {
    const std::unique_ptr<File> file = disk_.files.open(source.path, OpenMode::Read);
    if (!file) return noSuchFile();
    const std::uint64_t size = file->status().size;
    if (size > limit) return bodyTooLarge(limit);
    bytes = std::make_shared<Bytes>(readRange<Bytes>(*file, 0, size));
  } else if (source.kind == SourceKind::DataUrl) {
    Result<Bytes> payload = decodeDataUrl(source.url.text);
    if (!payload) return payload.error();
    bytes = std::make_shared<Bytes>(std::move(*payload));
  }
  if (bytes->size() > limit) return bodyTooLarge(limit);
  return bytes;
}

}  // namespace triptych::detail
