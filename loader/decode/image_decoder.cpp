#include "loader/decode/image_decoder.h"

#include "codecs/truncation.h"
#include "loader/decode/local_source.h"
#include "loader/http/content_decoder.h"
#include "src/support/data_url.h"
#include "src/support/file_reading.h"

namespace triptych::detail {
namespace {

constexpr std::uint64_t kQuickBodyBytes = std::uint64_t{256} << 10;

std::size_t scratchBytesOf(const LoaderOptions& options) {
  return std::min<std::uint64_t>(options.decodeMemoryBytes / 16, std::uint64_t{256} << 20);
}

Error decodeCancelled() { return {ErrorKind::Cancelled, "the decode was cancelled"}; }

Error notCachedAfterAll(const SourceSpec& source, const Error& cause) {
  logMessage(LogLevel::Info, source.failure(cause).message, "; treating it as not cached");
  return {ErrorKind::NotCached, "the cached image is damaged or has gone"};
}

}  // namespace

bool Original::isQuick() const { return stored && stored->bodyBytes <= kQuickBodyBytes; }

ImageDecoder::ImageDecoder(const LoaderContext& context, DiskReader& reader, DiskCache& disk)
    : context_(context),
      reader_(reader),
      disk_(disk),
      reading_(context.options.backlogBytes),
      decoding_(std::make_shared<MemoryBudget>(context.options.decodeMemoryBytes -
                                               scratchBytesOf(context.options))),
      scratch_(scratchBytesOf(context.options)) {}

Result<DecodeResult> ImageDecoder::decode(const ImagePlan& plan, Output output,
                                          const Original& original, const std::stop_token& stop) {
  MemoryBudget::Share memory(reading_);
  const auto& [downloaded, mayBeCut, stored, file] = original;
  const std::uint64_t toRead = stored ? stored->bodyBytes : file.value_or(FileStatus()).size;
  if (toRead > kQuickBodyBytes && !memory.acquire(toRead, stop)) return decodeCancelled();
  const Result<std::shared_ptr<const Bytes>> bytes = read(plan.source, original);
  if (!bytes) return bytes.error();
  const bool fileHasChanged = file && hasChanged(plan.source, *file);

  // What we stored with a checksum has decoded before. OkHttp's entries have none.
  const bool isUnchecked = stored && stored->record.checksum.empty();
  const bool wantsBitmap = output == Output::Bitmap;
  if (!wantsBitmap && stored && !isUnchecked) return DecodeResult{.bytes = *bytes};

  // The smallest decode is enough to show that bytes are an image.
  const Rendition tiny{.box = Size{16, 16}};

  Result<DecodedImage> image =
      decodeBytes(**bytes, wantsBitmap ? plan.rendition : tiny, stop, mayBeCut);
  // Only a bitmap can be marked as partial, and a copy on disk may have been cut there.
  if (image && image->original.partial && (!wantsBitmap || isUnchecked))
    image = mayBeCut ? connectionCut() : Error{ErrorKind::Corrupt, "the data is cut short"};
  if (image && wantsBitmap) return DecodeResult{std::move(*image), nullptr, fileHasChanged};
  if (image) return DecodeResult{{}, *bytes, fileHasChanged};

  const ErrorKind kind = image.error().kind;
  if (!isUnchecked || (kind != ErrorKind::Corrupt && kind != ErrorKind::Unsupported))
    return image.error();
  disk_.remove({Tier::Http, stored->id.name});
  return notCachedAfterAll(plan.source, image.error());
}

Result<DecodedImage> ImageDecoder::decodeBytes(ByteView data, const Rendition& rendition,
                                               const std::stop_token& stop, bool mayBeCut) {
  MemoryBudget::Share memory(*decoding_);
  const auto reserve = [&](std::uint64_t bytes) {
    if (!memory.acquire(bytes, stop))
      throw DecodeError(decodeCancelled().message, ErrorKind::Cancelled);
    ++context_.counters.decodes;
  };
  const LoaderOptions& options = context_.options;
  std::optional<HostCodeScope> scope;
  if (!options.decoders.empty() || !rendition.transformations.empty()) scope.emplace();
  const ScratchPool::Scope reusing(scratch_);
  bool endsTooSoon = false;
  Result<DecodedImage> image = decodeAndCheckEnd(
      data, rendition, {options.decodeLimits, options.decoders, stop, reserve}, endsTooSoon);
  if (!image && endsTooSoon && mayBeCut) return connectionCut();
  return image;
}

Result<Size> ImageDecoder::sizeFromStart(ByteView start) const {
  const HostCodeScope scope;
  return probeStart(start, {context_.options.decodeLimits, context_.options.decoders});
}

Result<std::shared_ptr<const Bytes>> ImageDecoder::read(const SourceSpec& source,
                                                        const Original& original) {
  if (original.downloaded) return original.downloaded;
  if (!original.stored) return readLocal(source);
  Result<std::shared_ptr<const Bytes>> bytes = reader_.readOriginal(*original.stored);
  if (bytes) context_.counters.bytesReadFromDisk += original.stored->bodyBytes;
  if (bytes || bytes.error().kind == ErrorKind::TooLarge) return bytes;
  return notCachedAfterAll(source, bytes.error());
}

Result<std::shared_ptr<const Bytes>> ImageDecoder::readLocal(const SourceSpec& source) const {
  const std::uint64_t limit = context_.options.maxBodyBytes;
  std::shared_ptr<const Bytes> bytes = source.bytes;
  if (source.kind == SourceKind::File) {
    const std::unique_ptr<File> file = reader_.files().open(source.path, OpenMode::Read);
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

bool ImageDecoder::hasChanged(const SourceSpec& source, const FileStatus& file) const {
  const std::optional<FileStatus> now = reader_.files().status(source.path);
  return !now || versionOf(*now) != versionOf(file);
}

}  // namespace triptych::detail
