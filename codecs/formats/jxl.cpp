#include <exception>

#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/formats/jxl_stream.h"
#include "codecs/pixels/color_conversion.h"
#include "codecs/pixels/deep_rows.h"
#include "codecs/platform.h"

namespace triptych::detail {
namespace {

Size sizeOfSides(std::uint32_t width, std::uint32_t height) {
  constexpr std::uint32_t kMost = std::numeric_limits<int>::max();
  return {static_cast<int>(std::min(width, kMost)), static_cast<int>(std::min(height, kMost))};
}

class JxlReader : public ImageReader {
 public:
  JxlReader(ByteView data, const DecodeLimits& limits) : data_(data), limits_(limits) {
    const JxlStream survey(data, JXL_DEC_FRAME);
    // Layers may be larger than the picture, and only uncombined do they show it.
    JxlStream::check(jxl().JxlDecoderSetCoalescing(survey.get(), JXL_FALSE));
    info_ = survey.readInfo();
    color_ = survey.readColor(info_, limits.maxMetadataBytes);
    black_ = survey.findBlack(info_);
    isDeep_ = !black_ && color_.needsDeepConversion(static_cast<int>(info_.bits_per_sample));
    header_.format = "jxl";
    header_.size = largestLayer_ = sizeOfSides(info_.xsize, info_.ysize);
    header_.channels = info_.alpha_bits > 0 ? Channels::Rgba : Channels::Opaque;
    if (black_ && info_.alpha_bits == 0) header_.channels = Channels::Cmyk;
    header_.grey = info_.num_color_channels == 1;
    header_.orientation = info_.orientation;
    if (!isDeep_ && !hasInksAndAlpha()) header_.iccProfile = color_.profile;
    if (info_.have_animation)
      header_.loopCount =
          static_cast<int>(std::min<std::uint32_t>(info_.animation.num_loops, 1U << 30));
    if (pixelCount(header_.size) <= limits.maxPixels) findFrames(survey);
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    checkPixelLimit(largestLayer_, limits_);
    // A plane of 32 bits for each channel, and two more if layers refer to earlier ones.
    const std::uint64_t channels = 3 + info_.num_extra_channels;
    const std::uint64_t planes = channels * (layerCount_ > 1 ? 3 : 1);
    if (planes * pixelCount(largestLayer_) > 16 * limits_.maxPixels)
      throw DecodeError("JPEG XL: there are too many channels for its size", ErrorKind::TooLarge);
    // Whole numbers may come in steps, which are undone from one copy of the picture into another.
    const std::uint64_t copies = mayHoldWholeNumbers() ? (channels * 5 + 3) / 4 : 0;
    return {1, (planes + copies) * bitmapBytes(largestLayer_) +
                   (isDeep_ ? 2 : 1) * bitmapBytes(header_.size) +
                   (black_ ? pixelCount(header_.size) : 0)};
  }

  void readFrame(RowSink& sink) override {
    sink_ = &sink;
    if (!stream_) beginDecoding();
    const JxlPixelFormat layout{4, isDeep_ ? JXL_TYPE_UINT16 : JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN,
                                0};
    Bitmap frame({header_.size.width * (isDeep_ ? 2 : 1), header_.size.height});
    willFill(frame.pixels());
    Bytes black(black_ ? pixelCount(header_.size) : 0);
    JxlDecoderStatus status = stream_->next();
    bool isShown = false;
    if (status == JXL_DEC_NEED_IMAGE_OUT_BUFFER) {
      if (limits_.acceptPartial) std::ranges::fill(frame.pixels(), 0);
      JxlStream::check(jxl().JxlDecoderSetImageOutBuffer(stream_->get(), &layout,
                                                         frame.pixels().data(), frame.byteCount()));
      if (black_) {
        JxlStream::check(jxl().JxlDecoderSetExtraChannelBuffer(
            stream_->get(), &layout, black.data(), black.size(), *black_));
      }
      status = stream_->next();
      isShown = status == JXL_DEC_FULL_IMAGE ||
                (status == JXL_DEC_NEED_MORE_INPUT && limits_.acceptPartial &&
                 jxl().JxlDecoderFlushImage(stream_->get()) == JXL_DEC_SUCCESS);
    }
    if (interruption_) std::rethrow_exception(interruption_);
    for (int y = 0; isShown && y < frame.height(); ++y) {
      if (black_) addBlack(frame.row(y), std::span(black).subspan(pixelCount({frame.width(), y})));
      sink.write(deep_ ? deep_->convert(frame.row(y)) : frame.row(y));
    }
    if (status == JXL_DEC_NEED_MORE_INPUT) throwTruncated();
    if (!isShown) throwDamagedJxl();
  }

 private:
  /// As lossless pictures and all extra channels do, but not a JPEG that was packed again.
  bool mayHoldWholeNumbers() const {
    const bool wasJpeg = contains(asText(data_).substr(0, 4096), "jbrd");
    return info_.num_extra_channels > 0 || (info_.uses_original_profile && !wasJpeg);
  }

  bool hasInksAndAlpha() const { return black_ && info_.alpha_bits > 0; }

  // JPEG XL stores inks as `Channels::Cmyk` has them. Alpha waits in black's place meanwhile.
  void addBlack(std::span<std::uint8_t> row, std::span<std::uint8_t> black) const {
    const auto swapFourth = [&] {
      for (std::size_t x = 0; x < row.size() / 4; ++x) std::swap(row[4 * x + 3], black[x]);
    };
    swapFourth();
    if (!inks_) return;
    inks_->convert(row);
    swapFourth();
  }

  // A layer with no duration is drawn together with the next.
  void findFrames(const JxlStream& survey) {
    JxlDecoderStatus status = survey.next();
    bool lastIsShown = false;
    for (; status == JXL_DEC_FRAME; status = survey.next()) {
      JxlFrameHeader frame{};
      JxlStream::check(jxl().JxlDecoderGetFrameHeader(survey.get(), &frame));
      const Size size = sizeOfSides(frame.layer_info.xsize, frame.layer_info.ysize);
      if (pixelCount(size) > pixelCount(largestLayer_)) largestLayer_ = size;
      lastIsShown = info_.have_animation && (frame.duration > 0 || frame.is_last);
      if (lastIsShown) header_.frameDelays.push_back(delayOf(frame));
      if (!isPastFrameLimit(++layerCount_, limits_)) continue;
      if (header_.frameDelays.empty())
        throw DecodeError("JPEG XL: there are too many layers", ErrorKind::TooLarge);
      return header_.frameDelays.clear();
    }
    header_.partial =
        info_.have_animation &&
        (status == JXL_DEC_NEED_MORE_INPUT || (status == JXL_DEC_SUCCESS && endsWithinLastFrame()));
    if (header_.partial && lastIsShown) header_.frameDelays.pop_back();
  }

  // libjxl steps over the last frame without asking whether it is all there. If it is, a byte that
  // is put after the file is left over.
  bool endsWithinLastFrame() const {
    Bytes padded(data_.size() + 1);
    std::ranges::copy(data_, padded.begin());
    const JxlStream walk(padded, JXL_DEC_FULL_IMAGE);
    JxlStream::check(jxl().JxlDecoderSetCoalescing(walk.get(), JXL_FALSE));
    for (JxlDecoderStatus status = walk.next(); status != JXL_DEC_SUCCESS; status = walk.next()) {
      if (status == JXL_DEC_ERROR || status == JXL_DEC_NEED_MORE_INPUT)
        return status != JXL_DEC_ERROR;
      if (status == JXL_DEC_NEED_IMAGE_OUT_BUFFER)
        JxlStream::check(jxl().JxlDecoderSkipCurrentFrame(walk.get()));
    }
    return jxl().JxlDecoderReleaseInput(walk.get()) == 0;
  }

  std::chrono::milliseconds delayOf(const JxlFrameHeader& frame) const {
    const JxlAnimationHeader& ticks = info_.animation;
    const double millis =
        1000.0 * frame.duration * ticks.tps_denominator / std::max(1U, ticks.tps_numerator);
    return std::chrono::milliseconds(static_cast<int>(std::min(millis + 0.5, 1e9)));
  }

  void beginDecoding() {
    stream_.emplace(data_, JXL_DEC_FULL_IMAGE);
    JxlStream::check(jxl().JxlDecoderSetParallelRunner(stream_->get(), runTasks, this));
    JxlStream::check(
        jxl().JxlDecoderSetUnpremultiplyAlpha(stream_->get(), info_.alpha_premultiplied));
    stream_->readColor(stream_->readInfo(), 0);
    if (isDeep_) deep_.emplace(color_, header_.grey);
    if (hasInksAndAlpha()) inks_.emplace(color_.profile);
  }

  // Not in parallel at all: it is the one place where a decode can be cancelled.
  static JxlParallelRetCode runTasks(void* reader, void* work, JxlParallelRunInit begin,
                                     JxlParallelRunFunction run, std::uint32_t first,
                                     std::uint32_t end) {
    auto& self = *static_cast<JxlReader*>(reader);
    if (const JxlParallelRetCode failure = begin(work, 1)) return failure;
    for (std::uint32_t task = first; task < end; ++task) {
      try {
        self.sink_->throwIfCancelled();
      } catch (...) {
        self.interruption_ = std::current_exception();
        return JXL_PARALLEL_RET_RUNNER_ERROR;
      }
      run(work, task, 0);
    }
    return 0;
  }

  ByteView data_;
  DecodeLimits limits_;
  JxlBasicInfo info_{};
  ImageHeader header_;
  ColorMeaning color_;
  std::optional<std::uint32_t> black_;
  bool isDeep_ = false;
  Size largestLayer_;
  std::size_t layerCount_ = 0;

  std::optional<JxlStream> stream_;
  std::optional<DeepRows> deep_;
  std::optional<CmykConverter> inks_;
  const RowSink* sink_ = nullptr;
  std::exception_ptr interruption_;
};

}  // namespace

std::unique_ptr<ImageReader> openJxl(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<JxlReader>(data, limits);
}

}  // namespace triptych::detail
