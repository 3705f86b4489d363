#include "codecs/jpeg/preview.h"

#include <utility>

#include "codecs/caught.h"
#include "codecs/formats/exif.h"
#include "codecs/jpeg/layout.h"
#include "codecs/jpeg/segments.h"
#include "src/support/shapes.h"

namespace triptych::detail {

namespace {

/// As it is stored. Nothing until the frame's header is there.
std::optional<Size> frameSizeOf(ByteView file) {
  jpeg::SegmentWalker walker(file);
  for (auto segment = walker.next(); segment && !segment->endsHeader(); segment = walker.next()) {
    if (!segment->isFrame() || segment->payload.size() < 5) continue;
    ByteReader reader(segment->payload);
    const int height = reader.skip(1).u16();
    return Size{reader.u16(), height};
  }
  return std::nullopt;
}

// A thumbnail goes by its picture's orientation and colour profile, so it is given those segments.
std::optional<Bytes> embeddedThumbnail(ByteView arrived) {
  constexpr std::string_view kStart = "\xff\xd8";
  const std::optional<Size> size =
      hasSignature(arrived, kStart) ? frameSizeOf(arrived) : std::nullopt;
  if (!size) return std::nullopt;
  Bytes file(kStart.begin(), kStart.end());
  ByteView thumbnail;
  jpeg::SegmentWalker walker(arrived);
  for (auto segment = walker.next(); segment && !segment->endsHeader(); segment = walker.next()) {
    const bool isExif =
        segment->marker == jpeg::kFirstApplication + 1 && hasSignature(segment->payload, "Exif");
    if (isExif && thumbnail.empty()) thumbnail = exifThumbnail(segment->payload);
    if (isExif || segment->marker == jpeg::kFirstApplication + 2)
      file.insert(file.end(), arrived.data() + segment->begin, arrived.data() + segment->end());
  }
  const std::optional<Size> small =
      hasSignature(thumbnail, kStart) ? frameSizeOf(thumbnail) : std::nullopt;
  // Cameras pad a thumbnail to 4:3 with black bars, and editors turn or crop a picture without it.
  if (!small || !haveSameShape(*small, *size)) return std::nullopt;
  file.insert(file.end(), thumbnail.begin() + kStart.size(), thumbnail.end());
  return file;
}

}  // namespace

std::optional<Bytes> JpegPreviewer::next(ByteView arrived, int maxScans) {
  std::optional<Bytes> preview = nextScans(arrived, maxScans);
  if (preview || shown_ > 0 || hasShownThumbnail_) return preview;
  preview = embeddedThumbnail(arrived);
  hasShownThumbnail_ = preview.has_value();
  return preview;
}

std::optional<Bytes> JpegPreviewer::nextScans(ByteView arrived, int maxScans) {
  // A scan is whole once the next one's header is here. Without a new one, the walk can be spared.
  constexpr std::size_t kLongestScanHeader = 16;
  const std::size_t examined = std::exchange(examined_, arrived.size());
  const std::size_t from = examined - std::min(examined, kLongestScanHeader);
  if (asText(arrived).find("\xff\xda", from) == std::string_view::npos ||
      !isProgressiveJpeg(arrived)) {
    return std::nullopt;
  }
  const Result<JpegLayout> layout = caught([&] { return scanJpegLayout(arrived, maxScans); });
  if (!layout || layout->complete || layout->scanEnds.empty() || layout->scanEnds.back() <= shown_)
    return std::nullopt;

  shown_ = layout->scanEnds.back();
  // The marker that follows the last whole scan becomes the end of the image.
  const ByteView kept = arrived.first(shown_ + 2);
  Bytes jpeg(kept.begin(), kept.end());
  jpeg.back() = 0xd9;
  return jpeg;
}

}  // namespace triptych::detail
