#include "codecs/media/mp4_view.h"

#include "codecs/byte_reader.h"
#include "codecs/media/mp4_track.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

// A smaller header is cheaper to read whole than to pick from.
constexpr std::uint64_t kSmallMovieBytes = std::uint64_t{512} << 10;

std::uint64_t numberOfName(std::string_view name) { return ByteReader(asBytes(name)).u32(); }

void checkSampleCount(std::uint64_t count) {
  if (count <= kMostMp4Samples) return;
  throw DecodeError(concat("the video's index has more than ", kMostMp4Samples, " entries"),
                    ErrorKind::TooLarge);
}

// Fragments are found by FFmpeg alone, so their tables are looked for in all that it reads.
void checkFragmentTables(ByteView bytes) {
  const std::string_view text = asText(bytes);
  for (std::size_t at = text.find("trun", 4); at < text.size() && at + 12 <= text.size();
       at = text.find("trun", at + 4)) {
    const bool isBox = bytes[at - 4] == 0 && bytes[at + 4] <= 1 && bytes[at + 5] == 0;
    if (isBox) checkSampleCount(ByteReader(bytes).seek(at + 8).u32());
  }
}

}  // namespace

Mp4View::Mp4View(ByteSource& file, FramePosition frame) : PatchedFile(file), boxes_(file) {
  constexpr std::uint64_t kUnknownEnd = std::uint64_t{1} << 62;
  const std::uint64_t end = file.size().value_or(kUnknownEnd);
  std::optional<Mp4Box> box = boxes_.at(0, end);
  while (box && box->type != "moov") box = boxes_.at(box->end, end);
  if (!box) throwTruncated();
  if (box->end - box->start <= kSmallMovieBytes) file.expect(box->start, box->end - box->start);
  readMovie(*box, frame);
}

std::size_t Mp4View::readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) {
  // FFmpeg fills its buffer for the sake of each fragment's small header.
  constexpr std::size_t kFewBytes = 4096;
  if (fragments_ == Fragments::Unlisted && buffer.size() <= 8 * kFewBytes)
    buffer = buffer.first(std::min(buffer.size(), kFewBytes));
  const std::size_t count = PatchedFile::readSome(offset, buffer);
  if (fragments_ != Fragments::None) checkFragmentTables(buffer.first(count));
  return count;
}

void Mp4View::readMovie(const Mp4Box& movie, FramePosition frame) {
  const std::vector<Mp4Box> parts = boxes_.childrenOf(movie);
  if (std::ranges::count(parts, "cmov", &Mp4Box::type) > 0)
    throw DecodeError("the movie's header is compressed", ErrorKind::Unsupported);
  const std::optional<Mp4Box> header = boxes_.find(movie, "mvhd"),
                              extension = boxes_.find(movie, "mvex");
  Mp4Boxes::Timing timing = header ? boxes_.timingOf(*header) : Mp4Boxes::Timing();
  if (extension) {
    const std::optional<Mp4Box> all = boxes_.find(extension, "mehd");
    timing.length = all ? boxes_.number(all->payload + 4, boxes_.timeWidthIn(*all)) : 0;
  }
  setDuration(timing);
  if (extension) findFragments(movie);

  const std::optional<std::chrono::duration<double>> time = frame.timeIn(duration_);
  const std::optional<double> seconds =
      time && !extension ? std::optional(time->count()) : std::nullopt;
  std::uint64_t samples = 0;
  for (const Mp4Box& track : parts) {
    if (track.type != "trak") continue;
    // Where a fragment's data lies may follow from the track before it.
    if (extension || isVideo(track)) {
      checkSampleCount(samples +=
                       narrowTrack(boxes_, track, seconds, timing.unitsPerSecond, *this));
    } else {
      hideBox(track, *this);
    }
  }
}

bool Mp4View::isVideo(const Mp4Box& track) {
  const std::optional<Mp4Box> handler = boxes_.find(boxes_.find(track, "mdia"), "hdlr");
  const std::uint64_t kind = handler ? boxes_.number(handler->payload + 8) : 0;
  return kind == numberOfName("vide") || kind == numberOfName("pict");
}

void Mp4View::setDuration(Mp4Boxes::Timing timing) {
  const double millis =
      std::min(1e15, static_cast<double>(timing.length) * 1000 / timing.unitsPerSecond);
  if (timing.length > 0 && !duration_) duration_.emplace(std::llround(millis));
}

void Mp4View::findFragments(const Mp4Box& movie) {
  fragments_ = Fragments::Unlisted;
  const std::uint64_t end = size().value_or(0);
  if (end < movie.end + 16) return;
  // There may be one for each track, of which only the last need reach the end.
  for (auto box = boxes_.at(movie.end, end); box && box->type == "sidx";
       box = boxes_.at(box->end, end)) {
    if (readSegmentIndex(*box)) fragments_ = Fragments::ListedFirst;
  }
  if (fragments_ == Fragments::Unlisted && access() != Access::InOrder &&
      boxes_.number(end - 12) == numberOfName("mfro"))
    fragments_ = Fragments::ListedLast;
}

// Returns whether it lists the whole file. A stream has one before each segment.
bool Mp4View::readSegmentIndex(const Mp4Box& index) {
  const std::size_t width = boxes_.timeWidthIn(index);
  const std::uint64_t first = index.payload + 16 + 2 * width, count = boxes_.number(first - 2, 2);
  std::uint64_t end = index.end + boxes_.number(index.payload + 12 + width, width), length = 0;
  for (std::uint64_t at = first; at < std::min(index.end, first + 12 * count); at += 12) {
    end += boxes_.number(at) & INT32_MAX;
    length += boxes_.number(at + 4);
  }
  const std::uint64_t fileEnd = size().value_or(0);
  if (end < fileEnd - fileEnd / 100) return false;
  setDuration(
      {static_cast<double>(std::max<std::uint64_t>(1, boxes_.number(index.payload + 8))), length});
  return true;
}

}  // namespace triptych::detail
