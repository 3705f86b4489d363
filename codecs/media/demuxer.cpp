#include "codecs/media/demuxer.h"

#include <cstdio>

#include "codecs/byte_reader.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr int kIoBufferBytes = 32 << 10;
// Enough for the first timestamps. Without decoders FFmpeg would never think that it knew enough.
constexpr int kProbedBytes = 64 << 10;

}  // namespace

std::chrono::microseconds timeOf(std::int64_t timestamp, AVRational unit) {
  if (timestamp == AV_NOPTS_VALUE) return {};
  return std::chrono::microseconds(
      std::clamp(av().av_rescale_q(timestamp, unit, {1, 1'000'000}), INT64_MIN / 8, INT64_MAX / 8));
}

void Demuxer::IoReleaser::operator()(AVIOContext* io) const {
  av().av_free(io->buffer);
  av().avio_context_free(&io);
}

template <class Step>
bool Demuxer::attempt(Step step) {
  try {
    if (!failure_) step();
  } catch (...) {
    failure_ = std::current_exception();
  }
  return !failure_;
}

int Demuxer::checked(int result) const {
  if (failure_) std::rethrow_exception(failure_);
  work_.check();
  return result;
}

Demuxer::Demuxer(ByteSource& file, const MediaFormat& format, Reading reading,
                 const FfmpegWork& work)
    : file_(file), format_(format), work_(work) {
  const AVInputFormat* input = av().av_find_input_format(format.demuxer);
  if (input == nullptr)
    throw DecodeError(concat("this FFmpeg cannot read ", format.name), ErrorKind::Unsupported);
  auto* buffer = allocated(static_cast<std::uint8_t*>(av().av_mallocz(kIoBufferBytes)));
  io_.reset(
      av().avio_alloc_context(buffer, kIoBufferBytes, 0, this, readBytes, nullptr, seekBytes));
  if (!io_) av().av_free(buffer);
  allocated(io_.get())->seekable = reading == Reading::InOrder ? 0 : AVIO_SEEKABLE_NORMAL;

  AVFormatContext* context = allocated(av().avformat_alloc_context());
  context->pb = io_.get();
  context->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
    return AVERROR(EPERM);
  };
  context->interrupt_callback = {[](void* self) {
                                   auto& demuxer = *static_cast<Demuxer*>(self);
                                   return demuxer.attempt([&] { demuxer.work_.check(); }) ? 0 : 1;
                                 },
                                 this};
  // Or it would visit every fragment of an MP4, and whatever follows the media data.
  if (format.isMp4() && reading != Reading::EveryFragment) context->flags |= AVFMT_FLAG_IGNIDX;
  AVDictionary* settings = nullptr;
  for (const auto& [name, value] : {std::pair("protocol_whitelist", "none"),
                                    {"codec_whitelist", "none"},
                                    {"ignore_chapters", "1"}})
    av().av_dict_set(&settings, name, value, 0);
  if (reading == Reading::ByLastIndex) av().av_dict_set(&settings, "use_mfra_for", "dts", 0);
  const int opened = av().avformat_open_input(&context, "", input, &settings);
  av().av_dict_free(&settings);
  context_.reset(context);
  if (checked(opened) < 0 && hasReachedEnd_ && opened != AVERROR_INVALIDDATA) throwTruncated();
  if (opened < 0) throw DecodeError(concat("the ", format.name, " file is damaged or cut short"));
  if (!format.has(MediaFormat::kLacksHeader)) return;
  context->probesize = kProbedBytes;
  checked(av().avformat_find_stream_info(context, nullptr));
}

int Demuxer::readBytes(void* self, std::uint8_t* buffer, int size) {
  Demuxer& demuxer = *static_cast<Demuxer*>(self);
  int count = 0;
  const bool works = demuxer.attempt([&] {
    demuxer.work_.check();
    count = static_cast<int>(
        demuxer.file_.readSome(demuxer.position_, {buffer, static_cast<std::size_t>(size)}));
  });
  if (!works) return AVERROR_EXIT;
  demuxer.position_ += count;
  demuxer.hasReachedEnd_ |= count == 0;
  return count > 0 ? count : AVERROR_EOF;
}

std::int64_t Demuxer::seekBytes(void* self, std::int64_t offset, int whence) {
  Demuxer& demuxer = *static_cast<Demuxer*>(self);
  const std::optional<std::uint64_t> size = demuxer.file_.size();
  if (whence == AVSEEK_SIZE && size) return static_cast<std::int64_t>(*size);
  if (whence != SEEK_SET || offset < 0) return AVERROR(ENOSYS);
  return demuxer.position_ = offset;
}

std::optional<std::chrono::milliseconds> Demuxer::duration() const {
  // That is a fair guess for a song, and none for a film.
  if (format_.has(MediaFormat::kLacksHeader) && !format_.has(MediaFormat::kSound) &&
      context_->duration_estimation_method == AVFMT_DURATION_FROM_BITRATE)
    return std::nullopt;
  std::chrono::microseconds latest = std::max(timeOf(context_->duration, {1, AV_TIME_BASE}), {});
  for (const AVStream* stream : streams()) {
    if (context_->duration <= 0)
      latest = std::max(latest, timeOf(stream->duration, stream->time_base));
  }
  if (latest.count() == 0) return std::nullopt;
  return std::chrono::round<std::chrono::milliseconds>(latest);
}

std::chrono::microseconds Demuxer::start() const {
  return timeOf(context_->start_time, {1, AV_TIME_BASE});
}

PacketPtr Demuxer::nextPacket() {
  PacketPtr packet(allocated(av().av_packet_alloc()));
  hasReachedEnd_ = false;
  const int result = checked(av().av_read_frame(context_.get(), packet.get()));
  const bool isCut = (packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && hasReachedEnd_;
  hasFailed_ = isCut || (result < 0 && result != AVERROR_EOF);
  return result < 0 || isCut ? nullptr : std::move(packet);
}

bool Demuxer::seek(const AVStream& stream, std::int64_t timestamp) {
  return io_->seekable != 0 && checked(av().av_seek_frame(context_.get(), stream.index, timestamp,
                                                          AVSEEK_FLAG_BACKWARD)) >= 0;
}

}  // namespace triptych::detail
