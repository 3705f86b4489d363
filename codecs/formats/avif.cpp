#include <avif/avif.h>

#include <cmath>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/avif_boxes.h"
#include "codecs/formats/builtin.h"
#include "codecs/pixels/color_profile.h"
#include "src/support/c_handle.h"

namespace triptych::detail {
namespace {

int orientationOf(const avifImage& image) {
  // Columns are anticlockwise quarter turns; the mirror is applied after them.
  constexpr int kExif[3][4] = {{1, 8, 3, 6}, {4, 5, 2, 7}, {2, 7, 4, 5}};
#if AVIF_VERSION_MAJOR >= 1
  const int axis = image.imir.axis;
#else
  const int axis = image.imir.mode;
#endif
  const int turns = (image.transformFlags & AVIF_TRANSFORM_IROT) ? image.irot.angle & 3 : 0;
  return kExif[(image.transformFlags & AVIF_TRANSFORM_IMIR) ? 1 + (axis & 1) : 0][turns];
}

avifCropRect cleanApertureOf(const avifImage& image) {
  avifCropRect crop{};
  avifDiagnostics diagnostics{};
  // Cropping follows the conversion to RGB, so subsampling does not restrict it.
  if ((image.transformFlags & AVIF_TRANSFORM_CLAP) &&
      avifCropRectConvertCleanApertureBox(&crop, &image.clap, image.width, image.height,
                                          AVIF_PIXEL_FORMAT_YUV444, &diagnostics)) {
    return crop;
  }
  return {0, 0, image.width, image.height};
}

bool isHdr(const avifImage& image) {
  return image.transferCharacteristics == AVIF_TRANSFER_CHARACTERISTICS_SMPTE2084 ||
         image.transferCharacteristics == AVIF_TRANSFER_CHARACTERISTICS_HLG;
}

Bytes colorProfileOf(const avifImage& image, const DecodeLimits& limits) {
  if (image.icc.size > 0 && image.icc.size <= limits.maxMetadataBytes) {
    return {image.icc.data, image.icc.data + image.icc.size};
  }
  if (isHdr(image)) return {};
  float xy[8];
  avifColorPrimariesGetValues(image.colorPrimaries, xy);
  const Primaries primaries{{xy[6], xy[7]}, {xy[0], xy[1]}, {xy[2], xy[3]}, {xy[4], xy[5]}};
  if (image.transferCharacteristics == AVIF_TRANSFER_CHARACTERISTICS_LINEAR) {
    return makeRgbProfile(primaries, 1.0);
  }
  // Like browsers, treat the other standard-range curves as sRGB's.
  return isNearSrgb(primaries) ? Bytes() : makeRgbProfile(primaries, std::nullopt);
}

class AvifReader : public ImageReader {
 public:
  AvifReader(ByteView data, const DecodeLimits& limits) : data_(data), limits_(limits) {
    if (!decoder_) throw std::bad_alloc();
    decoder_->strictFlags = AVIF_STRICT_DISABLED;
    decoder_->ignoreExif = decoder_->ignoreXMP = AVIF_TRUE;
    check(avifDecoderSetIOMemory(decoder_.get(), data.data(), data.size()));
    check(avifDecoderParse(decoder_.get()));

    const avifImage& image = *decoder_->image;
    storedSize_ = {static_cast<int>(image.width), static_cast<int>(image.height)};
    crop_ = cleanApertureOf(image);
    header_.format = "avif";
    header_.size = {static_cast<int>(crop_.width), static_cast<int>(crop_.height)};
    header_.channels = decoder_->alphaPresent ? Channels::Rgba : Channels::Opaque;
    header_.grey = image.yuvFormat == AVIF_PIXEL_FORMAT_YUV400;
    header_.orientation = orientationOf(image);
    header_.iccProfile = colorProfileOf(image, limits);
    if (decoder_->imageCount > 1) readTiming();
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    if (isAvifTruncated(data_)) throwTruncated();
    checkPixelLimit(storedSize_, limits_);
    // The AV1 stream declares its own size, which need not be the container's.
    decoder_->imageSizeLimit = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(limits_.maxPixels, decoder_->imageSizeLimit));
    // The bitmap and 16-bit planes; a sequence also keeps up to eight reference frames.
    return {1, (decoder_->imageCount > 1 ? 19 : 3) * bitmapBytes(storedSize_)};
  }

  void readFrame(RowSink& sink) override {
    check(avifDecoderNextImage(decoder_.get()));
    avifRGBImage rgb{};
    avifRGBImageSetDefaults(&rgb, decoder_->image);
    if (std::cmp_not_equal(rgb.width, storedSize_.width) ||
        std::cmp_not_equal(rgb.height, storedSize_.height)) {
      throw DecodeError("AVIF: a frame is not of the declared size");
    }
    Bitmap bitmap(storedSize_);
    rgb.depth = 8;
    rgb.pixels = bitmap.pixels().data();
    rgb.rowBytes = static_cast<std::uint32_t>(bitmap.stride());
    check(avifImageYUVToRGB(decoder_->image, &rgb));
    for (int y = 0; y < header_.size.height; ++y) {
      sink.write(bitmap.row(y + static_cast<int>(crop_.y))
                     .subspan(std::size_t{4} * crop_.x, std::size_t{4} * crop_.width));
    }
  }

 private:
  void readTiming() {
    checkFrameLimit(decoder_->imageCount, limits_);
    header_.loopCount = avifLoopCount(data_);
    for (int frame = 0; frame < decoder_->imageCount; ++frame) {
      avifImageTiming timing{};
      check(avifDecoderNthImageTiming(decoder_.get(), frame, &timing));
      header_.frameDelays.emplace_back(std::llround(timing.duration * 1000));
    }
  }

  void check(avifResult result) const {
    if (result == AVIF_RESULT_OK) return;
    if (result == AVIF_RESULT_TRUNCATED_DATA || isAvifTruncated(data_)) throwTruncated();
    const std::string_view detail = decoder_->diag.error;
    // libavif has no code of its own for a size beyond its limits.
    const ErrorKind kind = contains(detail, "too large")              ? ErrorKind::TooLarge
                           : result == AVIF_RESULT_NO_CODEC_AVAILABLE ? ErrorKind::Unsupported
                                                                      : ErrorKind::Corrupt;
    throw DecodeError(concat("AVIF: ", detail.empty() ? avifResultToString(result) : detail), kind);
  }

  ByteView data_;
  DecodeLimits limits_;
  CHandle<avifDecoder, avifDecoderDestroy> decoder_{avifDecoderCreate()};
  Size storedSize_;
  avifCropRect crop_{};
  ImageHeader header_;
};

}  // namespace

std::unique_ptr<ImageReader> openAvif(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<AvifReader>(data, limits);
}

}  // namespace triptych::detail
