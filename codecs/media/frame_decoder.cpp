#include <cstring>

#include "codecs/decode_limits.h"
#include "codecs/frame_renderer.h"
#include "codecs/media/frame_reader.h"
#include "codecs/media/media.h"
#include "codecs/media/video_stream.h"
#include "codecs/pixels/plane_resizer.h"

namespace triptych::detail {
namespace {

[[noreturn]] void throwDamagedFrame() { throw DecodeError("the video's frame is damaged"); }

class FrameDecoder {
 public:
  FrameDecoder(const ExcerptFields& excerpt, const DecodeLimits& limits)
      : excerpt_(excerpt),
        size_{excerpt.smallNumber(field::kWidth), excerpt.smallNumber(field::kHeight)},
        wantedTime_(excerpt.number(field::kWantedTime)),
        framesBefore_(excerpt.number(field::kFramesBefore).value_or(0)) {
    checkFrameSize(size_, limits);
    excerpt.forEach([&](const IsoBox& box) { packetCount_ += box.type == field::kPacket ? 1 : 0; });
  }

  Size statedSize() const { return size_; }

  /// A guess: the codec keeps some frames, each with its motion vectors.
  std::uint64_t memoryNeeded() const {
    constexpr std::uint64_t kUsualFramesKept = 7;
    return bitmapBytes(size_) * (std::min(packetCount_, kUsualFramesKept) + 1);
  }

  FramePtr decode(const FfmpegWork& work) {
    open();
    std::optional<std::int64_t> time;
    std::vector<IsoBox> sideData;
    excerpt_.forEach([&](const IsoBox& box) {
      if (box.type == field::kTime) time = ExcerptFields::numberIn(box.payload);
      if (box.type != field::kPacket) return sideData.push_back(box);
      work.check();
      if (!isDone_) send(*packetOf(box.payload, time, sideData));
      time.reset();
      sideData.clear();
    });
    if (!isDone_ && av().avcodec_send_packet(codec_.get(), nullptr) >= 0) receive(false);
    if (!best_ || best_->decode_error_flags != 0 ||
        ((best_->flags & AV_FRAME_FLAG_CORRUPT) != 0 && !beganWhole_))
      throwDamagedFrame();
    return std::move(best_);
  }

 private:
  void open() {
    const AVCodec* decoder = &allowedDecoder(excerpt_.text(field::kCodec));
    // FFmpeg's own decoders leave out WebM's transparency.
    const bool isVp9 = decoder->id == AV_CODEC_ID_VP9;
    const AVCodec* withAlpha =
        (isVp9 || decoder->id == AV_CODEC_ID_VP8) && excerpt_.find(field::kAlpha)
            ? av().avcodec_find_decoder_by_name(isVp9 ? "libvpx-vp9" : "libvpx")
            : nullptr;
    if (withAlpha != nullptr) decoder = withAlpha;
    codec_ = newCodecContext(decoder);
    codec_->width = size_.width;
    codec_->height = size_.height;
    codec_->codec_tag = static_cast<unsigned>(excerpt_.smallNumber(field::kCodecTag));
    codec_->bits_per_coded_sample = excerpt_.smallNumber(field::kBitsPerPixel);
    // Memory was set aside by the stated size, which need not be quite the stream's.
    constexpr std::uint64_t kAlwaysAllowed = std::uint64_t{2048} * 1280;
    codec_->max_pixels = static_cast<std::int64_t>(
        std::max(kAlwaysAllowed, pixelCount({size_.width + 128, size_.height + 128})));
    codec_->thread_count = 1;
    if (decoder->id == AV_CODEC_ID_H264) {
      // Or it drops a frame as it learns that they are out of order, and takes those soon after a
      // key frame that is no IDR picture for damaged.
      codec_->has_b_frames = 4;
      if (wantedTime_) codec_->flags |= AV_CODEC_FLAG_OUTPUT_CORRUPT;
    }
    const ByteView setup = excerpt_.find(field::kCodecSetup).value_or(ByteView());
    if (!setup.empty()) {
      codec_->extradata = allocated(
          static_cast<std::uint8_t*>(av().av_mallocz(setup.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
      codec_->extradata_size = static_cast<int>(setup.size());
      std::ranges::copy(setup, codec_->extradata);
    }
    // In HEVC, a frame that its own layer does not need may be needed by a higher one.
    constexpr std::size_t kLayersAt = 21;
    const bool hasOneLayer =
        setup.size() > kLayersAt && setup[0] == 1 && (setup[kLayersAt] >> 3 & 7) == 1;
    maySkip_ =
        wantedTime_ && (decoder->id == AV_CODEC_ID_H264 || decoder->id == AV_CODEC_ID_MPEG2VIDEO ||
                        (decoder->id == AV_CODEC_ID_HEVC && hasOneLayer));
    if (av().avcodec_open2(codec_.get(), decoder, nullptr) < 0) throwDamagedFrame();
  }

  static PacketPtr packetOf(ByteView data, std::optional<std::int64_t> time,
                            const std::vector<IsoBox>& sideData) {
    PacketPtr packet(allocated(av().av_packet_alloc()));
    if (av().av_new_packet(packet.get(), static_cast<int>(data.size())) < 0) throw std::bad_alloc();
    std::ranges::copy(data, packet->data);
    packet->pts = time.value_or(AV_NOPTS_VALUE);
    for (const auto& [name, type] : kPacketSideData) {
      const auto found = std::ranges::find(sideData, name, &IsoBox::type);
      if (found == sideData.end()) continue;
      std::ranges::copy(found->payload, allocated(av().av_packet_new_side_data(
                                            packet.get(), type, found->payload.size())));
    }
    return packet;
  }

  void send(AVPacket& packet) {
    if (!keyTime_) {
      keyTime_ = packet.pts;
      packet.flags |= AV_PKT_FLAG_KEY;
    }
    hasSentWanted_ |= packet.pts == wantedTime_;
    codec_->skip_frame = maySkip_ && !hasSentWanted_ ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
    // What is shown before its key frame needs earlier ones, and no later one needs it.
    const bool mayFail = wantedTime_ ? packet.pts != AV_NOPTS_VALUE && packet.pts < keyTime_
                                     : (packet.flags & AV_PKT_FLAG_KEY) == 0;
    const int result = av().avcodec_send_packet(codec_.get(), &packet);
    if (result == AVERROR(ENOMEM)) throw std::bad_alloc();
    if (result < 0 && !mayFail) throwDamagedFrame();
    receive(mayFail);
  }

  // A packet may give no frame, and so repeat the one before.
  void receive(bool mayFail) {
    while (!isDone_) {
      FramePtr frame(allocated(av().av_frame_alloc()));
      const int result = av().avcodec_receive_frame(codec_.get(), frame.get());
      if (result == AVERROR(EAGAIN) || result == AVERROR_EOF || (result < 0 && mayFail)) return;
      if (result < 0) throwDamagedFrame();
      beganWhole_ |= frame->pts == keyTime_ && frame->pict_type == AV_PICTURE_TYPE_I;
      // Damage carries over to the frames that are made from this one.
      if (beganWhole_ && wantedTime_ && frame->decode_error_flags != 0) throwDamagedFrame();
      if (wantedTime_ && frame->pts > wantedTime_) continue;
      isDone_ = wantedTime_ ? frame->pts == wantedTime_ : framesBefore_-- <= 0;
      if (isDone_ || !maySkip_) best_ = std::move(frame);
    }
  }

  const ExcerptFields& excerpt_;
  const Size size_;
  const std::optional<std::int64_t> wantedTime_;
  std::int64_t framesBefore_;
  std::uint64_t packetCount_ = 0;
  CodecContextPtr codec_;
  bool maySkip_ = false, hasSentWanted_ = false, beganWhole_ = false, isDone_ = false;
  std::optional<std::int64_t> keyTime_;
  FramePtr best_;
};

// The frame's true shape is known only once it has been decoded.
std::uint64_t memoryToRender(Size stated, int orientation, const Rendition& rendition) {
  stated = {std::max(1, stated.width), std::max(1, stated.height)};
  const Geometry geometry = planGeometry(stated, orientation, rendition.box, rendition.fit);
  const bool isPlanar = geometry.reduction() >= kLeastPlanarReduction;
  return (isPlanar ? 0 : 2 * bitmapBytes(stated)) + 4 * bitmapBytes(geometry.output);
}

}  // namespace

DecodedImage decodeVideoFrame(const ExcerptFields& excerpt, const Rendition& rendition,
                              const DecodeOptions& options) {
  const FramePtr frame = [&] {
    FrameDecoder decoder(excerpt, options.limits);
    if (options.reserveMemory) {
      options.reserveMemory(decoder.memoryNeeded() +
                            memoryToRender(decoder.statedSize(),
                                           excerpt.smallNumber(field::kOrientation), rendition));
    }
    return decoder.decode(FfmpegWork(options.limits, options.stop));
  }();
  FrameRenderer renderer(openVideoFrame(*frame, excerpt, options.limits), rendition, options);
  const ImageHeader& header = renderer.header();
  return {std::make_shared<Bitmap>(renderer.renderNext()),
          nullptr,
          {.format = "", .size = orientedSize(header.size, header.orientation)}};
}

}  // namespace triptych::detail
