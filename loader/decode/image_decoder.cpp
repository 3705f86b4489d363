#include "loader/decode/image_decoder.h"

#include "codecs/truncation.h"
#include "loader/decode/file_source.h"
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

bool reserveToRead(std::uint64_t bytes, MemoryBudget::Share& memory, const std::stop_token& stop) {
  return bytes <= kQuickBodyBytes || memory.acquire(bytes, stop);
}

Error notCachedAfterAll(const SourceSpec& source, const Error& cause) {
  logMessage(LogLevel::Info, source.failure(cause).message, "; treating it as not cached");
  return {ErrorKind::NotCached, "the cached image is damaged or has gone"};
}

}  // namespace

// A few bytes of video can be many frames.
bool Original::isQuick() const {
  return stored && !isExcerpt && stored->bodyBytes <= kQuickBodyBytes;
}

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
  const auto& [downloaded, mayBeCut, stored, file, isExcerpt] = original;
  const Result<Encoded> encoded = read(plan.source, output, original, memory, stop);
  if (!encoded) return encoded.error();
  const std::shared_ptr<const Bytes>& bytes = encoded->bytes;
  const bool fileHasChanged = file && hasChanged(plan.source, *file);

  // What we stored with a checksum has decoded before. OkHttp's entries have none.
  const bool isUnchecked = stored && stored->record.checksum.empty();
  const bool wantsBitmap = output == Output::Bitmap;
  if (!wantsBitmap && stored && !isUnchecked) return DecodeResult{.bytes = bytes};

  // The smallest decode is enough to show that bytes are an image.
  const Rendition tiny{.box = Size{16, 16}};

  Result<DecodedImage> image = decodePicture(*encoded, plan.source.frame,
                                             wantsBitmap ? plan.rendition : tiny, stop, mayBeCut);
  // Only a bitmap can be marked as partial, and a copy on disk may have been cut there.
  if (image && image->original.partial && (!wantsBitmap || isUnchecked))
    image = mayBeCut ? connectionCut() : Error{ErrorKind::Corrupt, "the data is cut short"};
  if (image && wantsBitmap) return DecodeResult{std::move(*image), nullptr, fileHasChanged};
  if (image) return DecodeResult{{}, bytes, fileHasChanged};

  const ErrorKind kind = image.error().kind;
  if (!isUnchecked || (kind != ErrorKind::Corrupt && kind != ErrorKind::Unsupported))
    return image.error();
  disk_.remove({Tier::Http, stored->id.name});
  return notCachedAfterAll(plan.source, image.error());
}

template <class Decode>
Result<DecodedImage> ImageDecoder::withinBudget(const Rendition& rendition,
                                                const std::stop_token& stop, Decode decodeWith) {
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
  return decodeWith(DecodeOptions{options.decodeLimits, options.decoders, stop, reserve});
}

Result<DecodedImage> ImageDecoder::decodePicture(const Encoded& encoded, FramePosition frame,
                                                 const Rendition& rendition,
                                                 const std::stop_token& stop, bool mayBeCut) {
  const auto decodeAsExcerpt = [&](ByteView excerpt) {
    return withinBudget(rendition, stop, [&](const DecodeOptions& options) {
      return decodeExcerpt(excerpt, rendition, options);
    });
  };
  const Bytes& bytes = *encoded.bytes;
  if (encoded.isExcerpt) return decodeAsExcerpt(bytes);
  if (!context_.options.media || containerOf(bytes, bytes.size()) != Container::Media)
    return decodeBytes(bytes, rendition, stop, mayBeCut);
  MemorySource whole(bytes);
  if (mayBeCut) {
    // Its first frame would not show that.
    const FramePosition end{FramePosition::Unit::Millionths, FramePosition::kWhole};
    const Result<Bytes> last = makeExcerpt(whole, Container::Media, end, stop);
    if (!last && last.error().kind == ErrorKind::Corrupt) return connectionCut();
  }
  const Result<Bytes> excerpt = makeExcerpt(whole, Container::Media, frame, stop);
  return excerpt ? decodeAsExcerpt(*excerpt) : excerpt.error();
}

Container ImageDecoder::containerOf(ByteView start, std::uint64_t size) const {
  const LoaderOptions& options = context_.options;
  std::optional<HostCodeScope> scope;
  if (!options.decoders.empty()) scope.emplace();
  return detail::containerOf(start, size, options.media, options.decoders);
}

Result<Bytes> ImageDecoder::makeExcerpt(ByteSource& file, Container container, FramePosition frame,
                                        const std::stop_token& stop,
                                        std::chrono::nanoseconds* timeSpent) const {
  const LoaderOptions& options = context_.options;
  return detail::makeExcerpt(file, container,
                             {frame, options.decodeLimits, options.maxBodyBytes, stop, timeSpent});
}

Result<DecodedImage> ImageDecoder::decodeBytes(ByteView data, const Rendition& rendition,
                                               const std::stop_token& stop, bool mayBeCut) {
  bool endsTooSoon = false;
  Result<DecodedImage> image = withinBudget(rendition, stop, [&](const DecodeOptions& options) {
    return decodeAndCheckEnd(data, rendition, options, endsTooSoon);
  });
  if (!image && endsTooSoon && mayBeCut) return connectionCut();
  return image;
}

Result<Size> ImageDecoder::sizeFromStart(ByteView start) const {
  const HostCodeScope scope;
  return probeStart(start, {context_.options.decodeLimits, context_.options.decoders});
}

Result<ImageDecoder::Encoded> ImageDecoder::read(const SourceSpec& source, Output output,
                                                 const Original& original,
                                                 MemoryBudget::Share& memory,
                                                 const std::stop_token& stop) {
  if (original.downloaded) return Encoded{original.downloaded, original.isExcerpt};
  if (const std::optional<StoredEntry>& stored = original.stored) {
    if (!reserveToRead(stored->bodyBytes, memory, stop)) return decodeCancelled();
    const Result<std::shared_ptr<const Bytes>> bytes = readStored(source, *stored);
    if (!bytes) return bytes.error();
    return Encoded{*bytes, original.isExcerpt};
  }
  if (source.kind == SourceKind::File) return readFile(source, output, memory, stop);
  std::shared_ptr<const Bytes> bytes = source.bytes;
  if (source.kind == SourceKind::DataUrl) {
    Result<Bytes> payload = decodeDataUrl(source.url.text);
    if (!payload) return payload.error();
    bytes = std::make_shared<Bytes>(std::move(*payload));
  }
  const std::uint64_t limit = context_.options.maxBodyBytes;
  if (bytes->size() > limit &&
      (output == Output::Bytes || containerOf(*bytes, bytes->size()) == Container::None))
    return bodyTooLarge(limit);
  return Encoded{bytes};
}

Result<std::shared_ptr<const Bytes>> ImageDecoder::readStored(const SourceSpec& source,
                                                              const StoredEntry& stored) {
  Result<std::shared_ptr<const Bytes>> bytes = reader_.readOriginal(stored);
  if (bytes) context_.counters.bytesReadFromDisk += stored.bodyBytes;
  if (bytes || bytes.error().kind == ErrorKind::TooLarge) return bytes;
  return notCachedAfterAll(source, bytes.error());
}

Result<ImageDecoder::Encoded> ImageDecoder::readFile(const SourceSpec& source, Output output,
                                                     MemoryBudget::Share& memory,
                                                     const std::stop_token& stop) const {
  const std::unique_ptr<File> file = reader_.files().open(source.path, OpenMode::Read);
  if (!file) return noSuchFile();
  const std::uint64_t size = file->status().size, limit = context_.options.maxBodyBytes;
  const Container container =
      output == Output::Bytes || size <= kContainerSignBytes
          ? Container::None
          : containerOf(readRange<Bytes>(*file, 0, kContainerSignBytes), size);
  if (container != Container::None) {
    FileSource parts(*file, size, limit);
    Result<Bytes> excerpt = makeExcerpt(parts, container, source.frame, stop);
    if (!excerpt) return excerpt.error();
    return Encoded{std::make_shared<Bytes>(std::move(*excerpt)), true};
  }
  if (size > limit) return bodyTooLarge(limit);
  if (!reserveToRead(size, memory, stop)) return decodeCancelled();
  return Encoded{std::make_shared<Bytes>(readRange<Bytes>(*file, 0, size))};
}

bool ImageDecoder::hasChanged(const SourceSpec& source, const FileStatus& file) const {
  const std::optional<FileStatus> now = reader_.files().status(source.path);
  return !now || versionOf(*now) != versionOf(file);
}

}  // namespace triptych::detail
