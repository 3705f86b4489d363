#include "codecs/formats/webp_thumbnail.h"

#include "codecs/decode_limits.h"
#include "src/support/c_handle.h"

namespace triptych::detail {
namespace {

ByteView takeRow(std::uint8_t*& plane, int width) {
  plane += width;
  return {plane - width, plane};
}

}  // namespace

void feedWebp(WebPIDecoder* decoder, ByteView file, std::size_t pieceBytes, const RowSink& sink,
              const std::function<void()>& afterPiece) {
  if (decoder == nullptr) throw std::bad_alloc();
  std::size_t fed = 0;
  for (VP8StatusCode status = VP8_STATUS_SUSPENDED; status != VP8_STATUS_OK;) {
    sink.throwIfCancelled();
    if (status == VP8_STATUS_OUT_OF_MEMORY) throw std::bad_alloc();
    if (status != VP8_STATUS_SUSPENDED || fed == file.size()) throwDamagedWebp();
    fed = std::min(fed + pieceBytes, file.size());
    status = WebPIUpdate(decoder, file.data(), fed);
    afterPiece();
  }
}

std::optional<WebpThumbnail> WebpThumbnail::plan(ByteView file, const Geometry& geometry) {
  WebPBitstreamFeatures features{};
  if (geometry.reduction() < kLeastPlanarReduction ||
      WebPGetFeatures(file.data(), file.size(), &features) != VP8_STATUS_OK ||
      features.format != kLossyWebp || features.has_alpha || features.has_animation) {
    return std::nullopt;
  }
  WebpThumbnail thumbnail;
  thumbnail.file_ = file;
  thumbnail.size_ = {features.width, features.height};
  thumbnail.luma_ = PlaneFilters::of(thumbnail.size_, {1, 1}, geometry);
  thumbnail.chroma_ = PlaneFilters::of(thumbnail.size_, {2, 2}, geometry);
  return thumbnail;
}

std::uint64_t WebpThumbnail::memoryNeeded() const {
  const std::uint64_t planesAndRows = pixelCount({size_.width + 1, size_.height + 128}) * 3 / 2;
  return planesAndRows + PlaneResizer::memoryNeeded(luma_) +
         2 * PlaneResizer::memoryNeeded(chroma_);
}

// Rows are read while they are in cache.
void WebpThumbnail::write(RowSink& sink) const {
  const Size half{(size_.width + 1) / 2, (size_.height + 1) / 2};
  const std::size_t lumaBytes = pixelCount(size_), chromaBytes = pixelCount(half);
  const Scratch samples(lumaBytes + 2 * chromaBytes);
  auto *luma = samples.as<std::uint8_t>(), *blue = luma + lumaBytes, *red = blue + chromaBytes;
  const CHandle<WebPIDecoder, WebPIDelete> decoder(WebPINewYUV(
      luma, lumaBytes, size_.width, blue, chromaBytes, half.width, red, chromaBytes, half.width));
  PlaneResizer planes[] = {PlaneResizer(luma_), PlaneResizer(chroma_), PlaneResizer(chroma_)};
  int y = 0;
  constexpr std::size_t kPieceBytes = std::size_t{16} << 10;
  feedWebp(decoder.get(), file_, kPieceBytes, sink, [&] {
    int finishedRows = 0;
    (void)WebPIDecodedArea(decoder.get(), nullptr, nullptr, nullptr, &finishedRows);
    for (; y < finishedRows; ++y) {
      planes[0].addRow(takeRow(luma, size_.width));
      if (y % 2 == 1) continue;
      planes[1].addRow(takeRow(blue, half.width));
      planes[2].addRow(takeRow(red, half.width));
    }
  });
  if (y != size_.height) throwDamagedWebp();
  PlaneResizer::writeAsRgba(planes, {16, 255.0F / 219, 128, 255.0F / 224}, sink);
}

}  // namespace triptych::detail
