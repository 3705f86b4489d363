#include "codecs/excerpt/excerpt.h"

#include <array>

#include "codecs/caught.h"
#include "codecs/excerpt/fields.h"
#include "codecs/excerpt/sparse_copy.h"
#include "codecs/media/media.h"
#include "codecs/raw/format.h"
#include "codecs/raw/parts.h"
#include "codecs/sniff.h"

namespace triptych::detail {
namespace {

#ifdef TRIPTYCH_HAS_FFMPEG
constexpr bool kHasFfmpeg = true;
#else
constexpr bool kHasFfmpeg = false;
#endif

[[noreturn]] void throwLacksFfmpeg() {
  throw DecodeError("the data is a video or a song, but Triptych was built without FFmpeg",
                    ErrorKind::Unsupported);
}

Result<DecodedImage> decodePictureOf(const ExcerptFields& fields, const Rendition& rendition,
                                     const DecodeOptions& options) {
  if (const std::optional<ByteView> cover = fields.find(field::kCover))
    return decode(*cover, rendition, options);
  if (fields.find(field::kFileSize))
    return decode(SparseCopy::fromExcerpt(fields).bytes(), rendition, options);
  if constexpr (kHasFfmpeg) return decodeVideoFrame(fields, rendition, options);
  throwLacksFfmpeg();
}

}  // namespace

bool isSurelyNoContainer(ByteView start) {
  using enum DataKind;
  return std::ranges::count(std::array{Jpeg, Png, Gif, Webp, Avif, Bmp, JpegXl}, sniff(start)) > 0;
}

Container containerOf(ByteView start, std::optional<std::uint64_t> size, bool media,
                      const DecoderList& decoders) {
  Container container = Container::None;
  if (kHasFfmpeg && media && sniff(start) == DataKind::Media) container = Container::Media;
  if (size && *size <= kLargestRawFile && mayBeCameraRaw(start)) container = Container::CameraRaw;
  const auto recognizes = [&](const auto& decoder) { return decoder->recognizes(start); };
  const bool isOurs = container != Container::None && std::ranges::none_of(decoders, recognizes);
  return isOurs ? container : Container::None;
}

Result<Bytes> makeExcerpt(ByteSource& file, Container container, const ExcerptOptions& options) {
  return caught([&]() -> Bytes {
    if (container == Container::CameraRaw) return excerptOfCameraRaw(file);
    if constexpr (kHasFfmpeg) return excerptOfMedia(file, options);
    throwLacksFfmpeg();
  });
}

Result<DecodedImage> decodeExcerpt(ByteView excerpt, const Rendition& rendition,
                                   const DecodeOptions& options) {
  return caught([&] {
    const ExcerptFields fields(excerpt);
    Result<DecodedImage> image = decodePictureOf(fields, rendition, options);
    if (!image) throw DecodeError(image.error().message, image.error().kind);
    if (fields.find(field::kFormat)) image->original.format = fields.text(field::kFormat);
    if (const std::optional<std::int64_t> duration = fields.number(field::kDuration))
      image->original.duration = std::chrono::milliseconds(*duration);
    return *std::move(image);
  });
}

}  // namespace triptych::detail
