#include "codecs/frame_renderer.h"

#include "codecs/decode_limits.h"
#include "codecs/pixels/color_conversion.h"
#include "codecs/pixels/orientation.h"
#include "codecs/registry.h"

namespace triptych::detail {
namespace {

Geometry checkedGeometry(const ImageHeader& header, const Rendition& rendition,
                         const DecodeLimits& limits) {
  if (!header.scalable) checkPixelLimit(header.size, limits);
  const Geometry geometry = planGeometry(header, rendition);
  checkPixelLimit(geometry.output, limits);
  return geometry;
}

}  // namespace

FrameRenderer::FrameRenderer(ByteView data, const Rendition& rendition,
                             const DecodeOptions& options)
    : FrameRenderer(openImage(data, options), rendition, options) {}

FrameRenderer::FrameRenderer(std::unique_ptr<ImageReader> reader, const Rendition& rendition,
                             const DecodeOptions& options)
    : rendition_(rendition),
      options_(options),
      reader_(std::move(reader)),
      geometry_(checkedGeometry(header(), rendition, options.limits)),
      frames_(*reader_, geometry_, options.limits) {}

std::uint64_t FrameRenderer::memoryNeeded() const {
  const bool copied = header().orientation != 1 || !rendition_.transformations.empty();
  return frames_.memoryNeeded() + (copied ? bitmapBytes(geometry_.output) : 0);
}

void FrameRenderer::throwIfCancelled() const {
  if (options_.stop.stop_requested())
    throw DecodeError("the decode was cancelled", ErrorKind::Cancelled);
}

Bitmap FrameRenderer::renderNext() {
  return renderNext([this] { throwIfCancelled(); });
}

Bitmap FrameRenderer::renderNext(const SizedReader::CancelCheck& checkCancelled) {
  auto [bitmap, rowsBeforeCut] = frames_.readNext(checkCancelled);
  convertToSrgb(bitmap, header());
  wasCut_ = rowsBeforeCut.has_value();
  if (wasCut_) std::ranges::fill(bitmap.pixels().subspan(*rowsBeforeCut * bitmap.stride()), 0);
  bitmap = makeUpright(std::move(bitmap), header().orientation);
  for (const Transformation& transformation : rendition_.transformations) {
    checkCancelled();
    bitmap = convert(transformation.apply(std::move(bitmap)), PixelFormat::Rgba);
  }
  return convert(std::move(bitmap), rendition_.pixelFormat);
}

void FrameRenderer::skipNext() {
  frames_.skipNext([this] { throwIfCancelled(); });
}

}  // namespace triptych::detail
