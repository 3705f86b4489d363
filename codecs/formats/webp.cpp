#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/encode.h>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/formats/exif.h"
#include "codecs/formats/webp_scaled.h"
#include "codecs/formats/webp_thumbnail.h"
#include "src/support/c_handle.h"

namespace triptych::detail {
namespace {

class WebpReader : public ImageReader {
 public:
  WebpReader(ByteView data, const DecodeLimits& limits)
      : data_{data.data(), data.size()}, acceptsPartial_(limits.acceptPartial) {
    WebPDemuxState state = WEBP_DEMUX_PARSE_ERROR;
    demuxer_.reset(WebPDemuxPartial(&data_, &state));
    if (state == WEBP_DEMUX_PARSING_HEADER) throwTruncated();
    if (!demuxer_ || state == WEBP_DEMUX_PARSE_ERROR) throwDamagedWebp();
    complete_ = state == WEBP_DEMUX_DONE;

    const int flags = feature(WEBP_FF_FORMAT_FLAGS);
    const ByteView profile = chunk("ICCP", limits);
    animated_ = (flags & ANIMATION_FLAG) != 0;
    header_.format = "webp";
    header_.size = {feature(WEBP_FF_CANVAS_WIDTH), feature(WEBP_FF_CANVAS_HEIGHT)};
    header_.orientation = exifOrientation(chunk("EXIF", limits));
    header_.iccProfile.assign(profile.begin(), profile.end());
    if (animated_) readTiming(limits);
  }

  const ImageHeader& header() const override { return header_; }

  std::optional<std::uint64_t> planWindow(const ReadWindow& window) override {
    if (!complete_) return std::nullopt;
    scaled_ = ScaledWebp::plan({data_.bytes, data_.size}, Geometry::of(window));
    if (scaled_) return scaled_->memoryNeeded();
    thumbnail_ = WebpThumbnail::plan({data_.bytes, data_.size}, Geometry::of(window));
    return thumbnail_ ? std::optional(thumbnail_->memoryNeeded()) : std::nullopt;
  }

  ReadPlan plan(double /*reduction*/) override {
    if (!complete_ && (!acceptsPartial_ || (animated_ && wholeFrames_.empty()))) throwTruncated();
    // The bitmap and a lossless decode's own copy of it; an animation also keeps the last canvas.
    return {1, (animated_ ? 3 : 2) * bitmapBytes(header_.size)};
  }

  void readFrame(RowSink& sink) override {
    if (scaled_) return scaled_->write(sink);
    if (thumbnail_) return thumbnail_->write(sink);
    if (animated_) return writeRows(nextAnimationFrame(), sink);
    if (!complete_) return writeWhatThereIs(sink);
    Bitmap bitmap(header_.size);
    if (!WebPDecodeRGBAInto(data_.bytes, data_.size, bitmap.pixels().data(), bitmap.byteCount(),
                            static_cast<int>(bitmap.stride()))) {
      throwDamagedWebp();
    }
    writeRows(bitmap.pixels().data(), sink);
  }

 private:
  int feature(WebPFormatFeature which) const {
    return static_cast<int>(WebPDemuxGetI(demuxer_.get(), which));
  }

  ByteView chunk(const char* name, const DecodeLimits& limits) const {
    WebPChunkIterator found{};
    const CHandle<WebPChunkIterator, WebPDemuxReleaseChunkIterator> owner(&found);
    if (!WebPDemuxGetChunk(demuxer_.get(), name, 1, &found)) return {};
    if (found.chunk.size > limits.maxMetadataBytes) return {};
    return {found.chunk.bytes, found.chunk.size};
  }

  void readTiming(const DecodeLimits& limits) {
    header_.loopCount = feature(WEBP_FF_LOOP_COUNT);
    const std::uint8_t* framesEnd = nullptr;
    WebPIterator frame{};
    const CHandle<WebPIterator, WebPDemuxReleaseIterator> owner(&frame);
    for (int more = WebPDemuxGetFrame(demuxer_.get(), 1, &frame);
         more && frame.complete && !isPastFrameLimit(header_.frameDelays.size(), limits);
         more = WebPDemuxNextFrame(&frame)) {
      header_.frameDelays.emplace_back(frame.duration);
      framesEnd = frame.fragment.bytes + frame.fragment.size;
    }
    if (!complete_ && acceptsPartial_ && framesEnd != nullptr) endFileAt(framesEnd);
  }

  // libwebp composes only a whole file.
  void endFileAt(const std::uint8_t* end) {
    wholeFrames_.assign(data_.bytes, end);
    if (wholeFrames_.size() % 2 == 1) wholeFrames_.push_back(0);
    for (std::size_t index = 0; index < 4; ++index)
      wholeFrames_[4 + index] = static_cast<std::uint8_t>((wholeFrames_.size() - 8) >> 8 * index);
    data_ = {wholeFrames_.data(), wholeFrames_.size()};
    header_.partial = true;
  }

  void writeWhatThereIs(RowSink& sink) const {
    const CHandle<WebPIDecoder, WebPIDelete> decoder(WebPINewRGB(MODE_RGBA, nullptr, 0, 0));
    if (!decoder) throw std::bad_alloc();
    (void)WebPIUpdate(decoder.get(), data_.bytes, data_.size);
    int rows = 0, width = 0, stride = 0;
    const std::uint8_t* row = WebPIDecGetRGB(decoder.get(), &rows, &width, nullptr, &stride);
    for (; row != nullptr && rows > 0; --rows, row += stride)
      sink.write({row, bitmapBytes({width, 1})});
    throwTruncated();
  }

  const std::uint8_t* nextAnimationFrame() {
    if (!animation_) animation_.reset(WebPAnimDecoderNew(&data_, nullptr));
    std::uint8_t* canvas = nullptr;
    int timestamp = 0;
    if (!animation_ || !WebPAnimDecoderGetNext(animation_.get(), &canvas, &timestamp))
      throwDamagedWebp();
    return canvas;
  }

  void writeRows(const std::uint8_t* pixels, RowSink& sink) const {
    const std::size_t stride = bitmapBytes({header_.size.width, 1});
    for (int y = 0; y < header_.size.height; ++y) sink.write({pixels + y * stride, stride});
  }

  WebPData data_;
  bool acceptsPartial_;
  Bytes wholeFrames_;
  CHandle<WebPDemuxer, WebPDemuxDelete> demuxer_;
  CHandle<WebPAnimDecoder, WebPAnimDecoderDelete> animation_;
  std::optional<ScaledWebp> scaled_;
  std::optional<WebpThumbnail> thumbnail_;
  ImageHeader header_;
  bool complete_ = false;
  bool animated_ = false;
};

}  // namespace

std::unique_ptr<ImageReader> openWebp(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<WebpReader>(data, limits);
}

Bytes writeWebp(const Bitmap& bitmap, int quality) {
  if (std::max(bitmap.width(), bitmap.height()) > WEBP_MAX_DIMENSION) {
    throw DecodeError(concat("WebP holds at most ", WEBP_MAX_DIMENSION, " pixels a side"),
                      ErrorKind::TooLarge);
  }
  const std::uint8_t* pixels = bitmap.pixels().data();
  const auto [width, height] = bitmap.size();
  std::uint8_t* file = nullptr;
  const std::size_t length =
      quality == 100
          ? WebPEncodeLosslessRGBA(pixels, width, height, 4 * width, &file)
          : WebPEncodeRGBA(pixels, width, height, 4 * width, static_cast<float>(quality), &file);
  const CHandle<std::uint8_t, WebPFree> owner(file);
  if (length == 0) throw DecodeError("WebP: the image is too large to encode", ErrorKind::TooLarge);
  return {file, file + length};
}

}  // namespace triptych::detail
