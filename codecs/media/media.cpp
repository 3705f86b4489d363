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
  file.read(kContainerSignBytes, buffer);
  const MediaFormat* behind = mediaFormatOf(file.read(tagBytes, buffer));
  return behind != nullptr && behind->has(MediaFormat::kSound) ? *behind : *format;
}

class MediaFile {
 public:
  MediaFile(ByteSource& file, const ExcerptOptions& options)
      : options_(options), format_(formatOfFile(file)), file_(&file) {
    if (std::string_view(format_.demuxer) == "mov") file_ = &mp4_.emplace(file, options.frame);
  }

  Bytes makeExcerpt() {
    // What is at a file's end is first done without, where it is dear to read.
    const bool isEndDear = !file_->canSkip() || (format_.has(MediaFormat::kReadsIndexEarly) &&
                                                 options_.frame.count == 0);
    if (isEndDear && !mp4_) {
      if (std::optional<Bytes> excerpt = tryReading(Demuxer::Reading::InOrder))
        return std::move(*excerpt);
    }
    if (std::optional<Bytes> excerpt = tryReading(Demuxer::Reading::Anywhere))
      return std::move(*excerpt);
    throw DecodeError(std::string(whyNot_), ErrorKind::Unsupported);
  }

 private:
  std::optional<Bytes> tryReading(Demuxer::Reading reading) {
    Demuxer demuxer(*file_, format_, reading, work_);
    const auto duration = mp4_ && mp4_->duration() ? mp4_->duration() : demuxer.duration();
    ExcerptWriter writer;
    writer.add(field::kFormat, asBytes(format_.name));
    writer.addNumber(field::kDuration, duration ? duration->count() : 0);

    AVStream* video = findVideoStream(demuxer);
    const bool wantsCover = options_.frame.isDefault() || video == nullptr;
    if (const std::optional<ByteView> cover = wantsCover ? findCover(demuxer) : std::nullopt) {
      writer.add(field::kCover, *cover);
      return writer.finish();
    }
    const std::optional<std::chrono::milliseconds> time = options_.frame.timeIn(duration);
    whyNot_ = video == nullptr ? "the data is sound with no cover picture"
                               : "the video does not say how long it is, so it has no fractions";
    if (video == nullptr || !time) return std::nullopt;
    FrameSearch search(demuxer, *video, options_);
    search.find(time->count() > 0 ? time : std::nullopt, duration);
    search.write(writer);
    return writer.finish();
  }

  const ExcerptOptions& options_;
  const FfmpegWork work_{options_.limits, options_.stop, options_.timeSpent};
  const MediaFormat& format_;
  ByteSource* file_;
  std::optional<Mp4View> mp4_;
  std::string_view whyNot_;
};

}  // namespace

Bytes excerptOfMedia(ByteSource& file, const ExcerptOptions& options) {
  return MediaFile(file, options).makeExcerpt();
}

}  // namespace triptych::detail
