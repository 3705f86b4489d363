#include "codecs/formats/webp_scaled.h"

#include <cmath>

#include "codecs/decode_limits.h"
#include "codecs/formats/webp_thumbnail.h"
#include "codecs/pixels/resizer.h"
#include "src/support/c_handle.h"

namespace triptych::detail {

std::optional<ScaledWebp> ScaledWebp::plan(ByteView file, const Geometry& geometry) {
  constexpr std::uint64_t kLeastPixels = 16'000'000;
  // libwebp averages boxes, which no longer shows once Lanczos has shrunk them so much further.
  constexpr double kReductionLeft = 4;
  const double shrink = geometry.reduction() / kReductionLeft;
  WebPBitstreamFeatures features{};
  if (shrink < 2 || WebPGetFeatures(file.data(), file.size(), &features) != VP8_STATUS_OK)
    return std::nullopt;
  const Size size{features.width, features.height};
  const bool isLossy = features.format == kLossyWebp;
  // In a lossy picture it would mix in the colours of pixels that are transparent.
  if (pixelCount(size) < kLeastPixels || features.has_animation || (isLossy && features.has_alpha))
    return std::nullopt;
  ScaledWebp webp;
  webp.file_ = file;
  webp.scaled_ = {static_cast<int>(std::ceil(size.width / shrink)),
                  static_cast<int>(std::ceil(size.height / shrink))};
  webp.geometry_ = geometry.inCopy(size, webp.scaled_);
  // A lossless picture may repeat any of its earlier pixels, so libwebp keeps them all.
  webp.memoryNeeded_ = (isLossy ? 0 : bitmapBytes(size) / 8 * 9) + bitmapBytes({size.width, 64}) +
                       bitmapBytes(webp.scaled_) +
                       Resizer::memoryNeeded(webp.scaled_, webp.geometry_);
  return webp;
}

void ScaledWebp::write(RowSink& sink) const {
  Bitmap scaled(scaled_);
  WebPDecoderConfig config;
  if (!WebPInitDecoderConfig(&config)) throwDamagedWebp();
  config.options.use_scaling = 1;
  config.options.scaled_width = scaled_.width;
  config.options.scaled_height = scaled_.height;
  config.output.colorspace = MODE_RGBA;
  config.output.is_external_memory = 1;
  config.output.u.RGBA = {scaled.pixels().data(), static_cast<int>(scaled.stride()),
                          scaled.byteCount()};
  const CHandle<WebPIDecoder, WebPIDelete> decoder(WebPIDecode(nullptr, 0, &config));
  // Few pieces, since after each one libwebp goes back several rows.
  feedWebp(decoder.get(), file_, file_.size() / 32 + 1, sink, [] {});

  Resizer resizer(scaled_, geometry_, Channels::Rgba);
  for (int y = 0; y < scaled_.height; ++y) resizer.addRow(scaled.row(y));
  const Bitmap result = resizer.takeResult();
  for (int y = 0; y < result.height(); ++y) sink.write(result.row(y));
}

}  // namespace triptych::detail
