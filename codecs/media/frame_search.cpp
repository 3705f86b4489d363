#include "codecs/media/frame_search.h"

#include "codecs/decode_limits.h"
#include "codecs/media/video_stream.h"

namespace triptych::detail {
namespace {

using namespace std::chrono_literals;

// No encoder in use stores more frames than this before one that is shown earlier.
constexpr int kReorderDepth = 7;
// A picture that is refreshed bit by bit is whole soon after the next key frame.
constexpr int kKeysOfGradualRefresh = 3;

}  // namespace

FrameSearch::FrameSearch(Demuxer& demuxer, AVStream& stream, const Timeline& timeline,
                         const ExcerptOptions& options)
    : demuxer_(demuxer),
      stream_(stream),
      options_(options),
      timeline_(timeline),
      goesByOrder_(demuxer.format().has(MediaFormat::kLacksDisplayTimes)),
      parserSetup_(newCodecContext(nullptr)),
      size_{stream.codecpar->width, stream.codecpar->height} {
  checkVideoStream(stream, options.limits);
  const AVCodecID codec = stream.codecpar->codec_id;
  mayReorder_ = (av().avcodec_descriptor_get(codec)->props & AV_CODEC_PROP_REORDER) != 0;
  if (av().avcodec_parameters_to_context(parserSetup_.get(), stream.codecpar) < 0)
    throw std::bad_alloc();
  parser_.reset(av().av_parser_init(codec));
  if (parser_) parser_->flags |= PARSER_FLAG_COMPLETE_FRAMES;
}

std::int64_t FrameSearch::inStreamUnits(std::chrono::microseconds time) const {
  const std::int64_t nearest = av().av_rescale_q(time.count(), {1, 1'000'000}, stream_.time_base);
  const bool isLate = timeOf(nearest, stream_.time_base) > time;
  // What does not fit comes back as the least number.
  if (nearest == INT64_MIN) return INT64_MAX / 4;
  return std::clamp(nearest - (isLate ? 1 : 0), INT64_MIN / 4, INT64_MAX / 4);
}

std::chrono::microseconds FrameSearch::aimAt(std::chrono::milliseconds time) {
  if (!timeline_.start) first_ = nextPacket();
  const std::chrono::microseconds start = timeline_.start.value_or(
      first_ && first_->time ? timeOf(*first_->time, stream_.time_base) : demuxer_.start());
  // The time was rounded, and so may the timestamps have been.
  target_ = inStreamUnits(start + time + 1ms);
  return start;
}

bool FrameSearch::seekTo(std::chrono::milliseconds time) {
  const std::chrono::microseconds start = aimAt(time);
  first_.reset();
  // Some containers do not know where their key frames are, or land after the time.
  std::chrono::milliseconds from = std::min(time, timeline_.duration.value_or(time));
  for (auto step = 1000ms; from > 0ms; from -= step, step *= 3) {
    if (!demuxer_.seek(stream_, inStreamUnits(start + from))) break;
    const Outcome outcome = gather(true);
    if (outcome == Outcome::BeganTooLate) continue;
    checkFound(outcome);
    return true;
  }
  return false;
}

void FrameSearch::readUpTo(std::chrono::milliseconds time) {
  if (time > 0ms) aimAt(time);
  checkFound(gather(false));
}

void FrameSearch::checkFound(Outcome outcome) const {
  if (outcome != Outcome::Found && (!chosen_ || demuxer_.hasFailed() || !hasReachedStatedEnd()))
    throw DecodeError("the video is damaged or cut short");
}

// Or the last frame of half a file would pass for a later one.
bool FrameSearch::hasReachedStatedEnd() const {
  constexpr std::chrono::seconds kLeeway(2);
  std::chrono::microseconds end = timeline_.duration.value_or(0ms);
  if (stream_.duration > 0) end = std::min(end, timeOf(stream_.duration, stream_.time_base));
  return latestEnd_ + kLeeway >= demuxer_.start() + end;
}

FrameSearch::Outcome FrameSearch::gather(bool mayBeginEarlier) {
  packets_.clear();
  chosen_.reset();
  int keys = 0;
  const auto isSound = [&] {
    return keys > 0 && (packets_.front().isWholePicture || keys >= kKeysOfGradualRefresh);
  };
  while (std::optional<Packet> packet = nextPacket()) {
    const bool isLate = packet->time > target_;
    if (isLate && !isSound() && mayBeginEarlier) return Outcome::BeganTooLate;
    // It has been edited out, as what comes before 0 has.
    const bool isHidden = (packet->data->flags & AV_PKT_FLAG_DISCARD) != 0;
    if (packet->isKey && packet->time && (!isSound() || (!isLate && !(isHidden && chosen_)))) {
      keys = packet->isWholePicture ? 1 : keys + 1;
      beginAtKey(*packet);
      // There is nothing earlier to be had.
      if (isLate) target_ = isHidden ? std::max<std::int64_t>(*packet->time, 0) : *packet->time;
    }
    if (keys == 0) continue;
    expectRest(*packet);
    add(std::move(*packet));
    if (isSound() && isChoiceFinal()) return Outcome::Found;
  }
  if (chosen_ && isSound()) return Outcome::Ended;
  chosen_.reset();
  return mayBeginEarlier ? Outcome::BeganTooLate : Outcome::Ended;
}

std::optional<FrameSearch::Packet> FrameSearch::nextPacket() {
  if (first_) return std::exchange(first_, std::nullopt);
  while (PacketPtr data = demuxer_.nextPacket()) {
    const std::int64_t time = goesByOrder_ && data->dts != AV_NOPTS_VALUE ? data->dts : data->pts;
    const bool hasTime = time > INT64_MIN / 4 && time < INT64_MAX / 4;
    data->duration = std::clamp<std::int64_t>(data->duration, 0, INT64_MAX / 4);
    if (hasTime) {
      const AVRational unit = demuxer_.streams()[data->stream_index]->time_base;
      latestEnd_ = std::max(latestEnd_, timeOf(time + data->duration, unit));
    }
    // An empty one repeats the frame before it.
    if (data->stream_index != stream_.index || data->size == 0) continue;
    Packet packet{std::move(data), hasTime ? std::optional(time) : std::nullopt};
    packet.isKey = (packet.data->flags & AV_PKT_FLAG_KEY) != 0;
    if (parser_) parse(packet);
    return packet;
  }
  return std::nullopt;
}

void FrameSearch::parse(Packet& packet) {
  std::uint8_t* same = nullptr;
  int sameSize = 0;
  av().av_parser_parse2(parser_.get(), parserSetup_.get(), &same, &sameSize, packet.data->data,
                        packet.data->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
  packet.isField = parser_->picture_structure == AV_PICTURE_STRUCTURE_TOP_FIELD ||
                   parser_->picture_structure == AV_PICTURE_STRUCTURE_BOTTOM_FIELD;
  packet.isBidirectional = parser_->pict_type == AV_PICTURE_TYPE_B;
  if (!packet.isKey) return;
  packet.isWholePicture =
      parserSetup_->codec_id != AV_CODEC_ID_H264 || parser_->pict_type == AV_PICTURE_TYPE_I;
  if (parser_->width <= 0 || parser_->height <= 0) return;
  size_ = {parser_->width, parser_->height};
  checkFrameSize(size_, options_.limits);
}

void FrameSearch::beginAtKey(const Packet& key) {
  auto first = packets_.end();
  for (int kept = 1;
       !key.isWholePicture && kept < kKeysOfGradualRefresh && first != packets_.begin();)
    kept += (--first)->isKey ? 1 : 0;
  packets_.erase(packets_.begin(), first);
  chosen_.reset();
  laterPackets_ = 0;
  bytes_ = 0;
  for (const Packet& packet : packets_) bytes_ += packet.data->size;
}

void FrameSearch::add(Packet packet) {
  bytes_ += packet.data->size;
  if (bytes_ > options_.maxBytes)
    throw DecodeError(
        concat("the frame needs more than the limit of ", options_.maxBytes, " bytes"),
        ErrorKind::TooLarge);
  const std::uint64_t frames = packets_.size() + 1;
  constexpr std::uint64_t kLeastCharge = 40'000;  // Bounds their number too.
  if (frames > 1 &&
      std::max(pixelCount(size_), kLeastCharge) > options_.limits.maxAnimationPixels / frames)
    throw DecodeError("the frame is too far from a key frame", ErrorKind::TooLarge);

  const std::optional<std::int64_t> time = packet.time;
  const bool isShown = time && (packet.data->flags & AV_PKT_FLAG_DISCARD) == 0 &&
                       (packets_.empty() || time >= packets_.front().time);
  packets_.push_back(std::move(packet));
  if (time > target_) ++laterPackets_;
  if (!isShown) return;
  // The last that is not after the target, or failing that the first.
  const std::optional<std::int64_t> best = chosen_ ? packets_[*chosen_].time : std::nullopt;
  if (!best || (*best <= target_ ? *time <= target_ && time > best : time < best))
    chosen_ = packets_.size() - 1;
}

bool FrameSearch::isChoiceFinal() const {
  if (!chosen_) return false;
  const Packet& chosen = packets_[*chosen_];
  if (chosen.isField && *chosen_ + 1 == packets_.size()) return false;
  if (laterPackets_ >= (mayReorder_ ? kReorderDepth : 1)) return true;
  // Without display times, the frames that follow decide which is shown in its place.
  if (goesByOrder_ && mayReorder_ && *chosen_ > 0) return false;
  // Where the rate varies, a packet's duration may be that of another.
  const std::int64_t lasts = std::min(chosen.data->duration, inStreamUnits(42ms));
  return chosen.time <= target_ &&
         chosen.time.value_or(0) + std::max<std::int64_t>(1, lasts) > target_;
}

// So that a slow source can fetch the way to the frame in one go.
void FrameSearch::expectRest(const Packet& packet) {
  const std::optional<std::uint64_t> fileSize = demuxer_.file().size();
  const std::int64_t from = packet.data->pos;
  if (!packet.time || *packet.time >= target_ || from < 0) return;
  const std::int64_t last =
      timeline_.duration ? inStreamUnits(demuxer_.start() + *timeline_.duration) : target_;
  const std::int64_t until = std::max(*packet.time, std::min(target_, last)) + inStreamUnits(300ms);
  const auto ahead = static_cast<double>(until - *packet.time);
  double bytes = 0;
  if (const AVIndexEntry* next =
          av().avformat_index_get_entry_from_timestamp(&stream_, until, AVSEEK_FLAG_ANY);
      next != nullptr && next->pos > from && next->timestamp > *packet.time) {
    bytes = static_cast<double>(next->pos - from) * ahead /
            (static_cast<double>(next->timestamp) - static_cast<double>(*packet.time));
  } else if (fileSize && timeline_.duration) {
    bytes = static_cast<double>(*fileSize) * ahead /
            static_cast<double>(std::max<std::int64_t>(1, inStreamUnits(*timeline_.duration)));
  }
  demuxer_.file().expect(from,
                         packet.data->size + static_cast<std::uint64_t>(std::min(bytes, 1e12)));
}

void FrameSearch::write(ExcerptWriter& writer) const {
  describeVideoStream(stream_, size_, writer);
  const std::size_t chosen = chosen_.value();
  std::size_t end = std::min(packets_.size(), chosen + (packets_[chosen].isField ? 2 : 1));
  if (goesByOrder_) {
    // Those that follow a key frame and are shown before it need the frames before it.
    std::size_t shownBefore = 0;
    while (shownBefore < chosen && packets_[shownBefore + 1].isBidirectional) ++shownBefore;
    writer.addNumber(field::kFramesBefore, static_cast<std::int64_t>(chosen - shownBefore));
    if (chosen > 0) end = packets_.size();
  } else {
    writer.addNumber(field::kWantedTime, packets_[chosen].time.value_or(0));
  }
  for (const Packet& packet : std::span(packets_).first(end)) {
    if (packet.time && !goesByOrder_) writer.addNumber(field::kTime, *packet.time);
    for (const auto& [name, type] : kPacketSideData) {
      std::size_t size = 0;
      if (const std::uint8_t* data = av().av_packet_get_side_data(packet.data.get(), type, &size))
        writer.add(name, {data, size});
    }
    writer.add(field::kPacket, ByteView(packet.data->data, packet.data->size));
  }
}

}  // namespace triptych::detail
