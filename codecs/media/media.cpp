#include "codecs/media/media.h"

#include <array>

#include "codecs/media/covers.h"
#include "codecs/media/frame_search.h"
#include "codecs/media/mp4_view.h"
#include "codecs/media/video_stream.h"

namespace triptych::detail {
namespace {

const MediaFormat& formatOfFile(ByteSource& file) {
  std::array<std::uint8_t, kContainerSignBytes> buffer{};
  const ByteView start = file.read(0, buffer);
  const MediaFormat* format = mediaFormatOf(start);
  if (format == nullptr) throw DecodeError("the file has changed", ErrorKind::Unsupported);
  const std::uint64_t tagBytes = id3TagBytes(start);
  if (tagBytes == 0) return *format;
  // The cover is in there. Such a tag is put before other kinds of sound too.
  file.expect(0, tagBytes + (std::uint64_t{96} << 10));
  const MediaFormat* behind = mediaFormatOf(file.read(tagBytes, buffer));
  return behind != nullptr && behind->has(MediaFormat::kSound) ? *behind : *format;
}

class MediaFile {
 public:
  MediaFile(ByteSource& file, const ExcerptOptions& options)
      : options_(options), format_(formatOfFile(file)), file_(&file) {
    if (format_.isMp4()) file_ = &mp4_.emplace(file, options.frame);
  }

  Bytes makeExcerpt() {
    // What is at a file's end is first done without, where it is dear to read.
    const bool isEndDear =
        file_->access() == ByteSource::Access::InOrder ||
        (format_.has(MediaFormat::kReadsIndexEarly) && options_.frame.count == 0);
    if (isEndDear && !mp4_) {
      if (std::optional<Bytes> excerpt = tryReading(Reading::InOrder)) return std::move(*excerpt);
    }
    if (std::optional<Bytes> excerpt = tryReading(fullReading())) return std::move(*excerpt);
    throw DecodeError(std::string(whyNot_), ErrorKind::Unsupported);
  }

 private:
  using Reading = Demuxer::Reading;
  using Fragments = Mp4View::Fragments;

  Fragments fragments() const { return mp4_ ? mp4_->fragments() : Fragments::None; }

  Reading fullReading() const {
    if (fragments() == Fragments::ListedLast) return Reading::ByLastIndex;
    const bool visitsAll =
        fragments() == Fragments::Unlisted && file_->access() == ByteSource::Access::Direct;
    return visitsAll ? Reading::EveryFragment : Reading::Anywhere;
  }

  Demuxer& open(Reading reading) { return demuxer_.emplace(*file_, format_, reading, work_); }

  // FFmpeg knows where the fragments end that it has seen. They may begin at any time.
  std::optional<std::chrono::milliseconds> measureFragments(Reading reading) {
    Demuxer& demuxer = open(reading);
    const PacketPtr first = demuxer.nextPacket();
    if (!first) return std::nullopt;
    const AVStream& stream = *demuxer.streams()[first->stream_index];
    demuxer.seek(stream, INT64_MAX / 4);
    const auto length = std::chrono::round<std::chrono::milliseconds>(
        timeOf(stream.duration, stream.time_base) -
        std::max(timeOf(first->dts, stream.time_base), {}));
    return length.count() > 0 ? std::optional(length) : std::nullopt;
  }

  std::optional<Bytes> tryReading(Reading reading) {
    Timeline timeline{.duration = mp4_ ? mp4_->duration() : std::nullopt};
    if (mp4_ && fragments() == Fragments::None) timeline.start.emplace(0);
    if (!timeline.duration &&
        (reading == Reading::ByLastIndex || reading == Reading::EveryFragment))
      timeline.duration = measureFragments(reading);
    const Demuxer& demuxer = open(reading);
    if (!mp4_) timeline.duration = demuxer.duration();
    ExcerptWriter writer;
    writer.add(field::kFormat, asBytes(format_.name));
    writer.addNumber(field::kDuration, timeline.duration ? timeline.duration->count() : 0);

    const bool hasVideo = findVideoStream(demuxer) != nullptr;
    const bool wantsCover = options_.frame.isDefault() || !hasVideo;
    if (const std::optional<ByteView> cover = wantsCover ? findCover(demuxer) : std::nullopt) {
      writer.add(field::kCover, *cover);
      return writer.finish();
    }
    const std::optional<std::chrono::milliseconds> time = options_.frame.timeIn(timeline.duration);
    whyNot_ = hasVideo ? "the video does not say how long it is, so it has no fractions"
                       : "the data is sound with no cover picture";
    if (!hasVideo || !time) return std::nullopt;
    addFrame(reading, timeline, *time, writer);
    return writer.finish();
  }

  void addFrame(Reading reading, const Timeline& timeline, std::chrono::milliseconds time,
                ExcerptWriter& writer) {
    const auto newSearch = [&](Demuxer& demuxer) {
      AVStream* video = findVideoStream(demuxer);
      if (video == nullptr) throw DecodeError("the file has changed");
      return FrameSearch(demuxer, *video, timeline, options_);
    };
    if (time.count() > 0 && file_->access() != ByteSource::Access::InOrder) {
      if (FrameSearch search = newSearch(demuxer_.value()); search.seekTo(time))
        return search.write(writer);
      open(reading);
    }
    FrameSearch search = newSearch(demuxer_.value());
    search.readUpTo(time);
    search.write(writer);
  }

  const ExcerptOptions& options_;
  const FfmpegWork work_{options_.limits, options_.stop, options_.timeSpent};
  const MediaFormat& format_;
  ByteSource* file_;
  std::optional<Mp4View> mp4_;
  std::optional<Demuxer> demuxer_;
  std::string_view whyNot_;
};

}  // namespace

Bytes excerptOfMedia(ByteSource& file, const ExcerptOptions& options) {
  return MediaFile(file, options).makeExcerpt();
}

}  // namespace triptych::detail
