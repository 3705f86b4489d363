#include "codecs/media/mp4_view.h"

#include "codecs/formats/iso_boxes.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

// FFmpeg takes about 50 bytes for each. This is a day and a half at 30 frames a second.
constexpr std::uint64_t kMostMp4Samples = 4'000'000;
constexpr int kMostMp4Boxes = 20'000;
// Frames are stored out of order, and edits are rounded.
constexpr double kSpareSeconds = 2;
constexpr std::uint64_t kSpareSamples = 64;
// A smaller header is cheaper to read whole than to pick from.
constexpr std::uint64_t kSmallMovieBytes = std::uint64_t{512} << 10;

[[noreturn]] void throwTooManySamples() {
  throw DecodeError(concat("the video's index has more than ", kMostMp4Samples, " entries"),
                    ErrorKind::TooLarge);
}

// Fragments are found by FFmpeg alone, so their tables are looked for in all that it reads.
void checkFragmentTables(ByteView bytes) {
  const std::string_view text = asText(bytes);
  for (std::size_t at = text.find("trun", 4); at < text.size() && at + 12 <= text.size();
       at = text.find("trun", at + 4)) {
    const bool isBox = bytes[at - 4] == 0 && bytes[at + 4] <= 1 && bytes[at + 5] == 0;
    if (isBox && ByteReader(bytes).seek(at + 8).u32() > kMostMp4Samples) throwTooManySamples();
  }
}

}  // namespace

Mp4View::Mp4View(ByteSource& file, FramePosition frame) : file_(file) {
  constexpr std::uint64_t kUnknownEnd = std::uint64_t{1} << 62;
  const std::uint64_t end = file.size().value_or(kUnknownEnd);
  std::optional<Box> box = boxAt(0, end);
  while (box && box->type != "moov") box = boxAt(box->end, end);
  if (!box) throwTruncated();
  if (box->end - box->start <= kSmallMovieBytes) file.expect(box->start, box->end - box->start);
  readMovie(*box, frame);
}

std::size_t Mp4View::readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) {
  // FFmpeg fills its buffer for the sake of each fragment's small header.
  constexpr std::size_t kFewBytes = 4096;
  if (fragments_ == Fragments::Unlisted && buffer.size() <= 8 * kFewBytes)
    buffer = buffer.first(std::min(buffer.size(), kFewBytes));
  const std::size_t count = file_.readSome(offset, buffer);
  for (auto change = changes_.lower_bound(offset);
       change != changes_.end() && change->first < offset + count; ++change)
    buffer[change->first - offset] = change->second;
  if (fragments_ != Fragments::None) checkFragmentTables(buffer.first(count));
  return count;
}

std::uint64_t Mp4View::number(std::uint64_t offset, std::size_t width) {
  std::array<std::uint8_t, 8> bytes{};
  return ByteReader(file_.read(offset, std::span(bytes).first(width))).number(width);
}

std::optional<Mp4View::Box> Mp4View::boxAt(std::uint64_t offset, std::uint64_t end) {
  if (++boxesSeen_ > kMostMp4Boxes) throw DecodeError("the MP4 file has too many boxes");
  std::array<std::uint8_t, 16> bytes{};
  const std::uint64_t room = end - offset;
  ByteReader header(file_.read(offset, std::span(bytes).first(std::min<std::uint64_t>(room, 16))));
  if (header.remaining() < 8) return std::nullopt;
  const auto [type, size] = readBoxHeader(header, room - header.remaining());
  const std::uint64_t payload = offset + header.position();
  return Box{std::string(type), offset, payload, payload + std::min(size, end - payload)};
}

std::vector<Mp4View::Box> Mp4View::childrenOf(const Box& parent) {
  std::vector<Box> children;
  for (auto box = boxAt(parent.payload, parent.end); box; box = boxAt(box->end, parent.end))
    children.push_back(*box);
  return children;
}

std::optional<Mp4View::Box> Mp4View::find(const std::optional<Box>& parent, std::string_view type) {
  if (!parent) return std::nullopt;
  std::optional<Box> box = boxAt(parent->payload, parent->end);
  while (box && box->type != type) box = boxAt(box->end, parent->end);
  return box;
}

std::pair<double, std::uint64_t> Mp4View::timingOf(const Box& header) {
  const std::size_t width = number(header.payload, 1) == 1 ? 8 : 4;
  const std::uint64_t at = header.payload + 4 + 2 * width, length = number(at + 4, width);
  const bool isKnown = length != UINT64_MAX >> (64 - 8 * width);
  return {static_cast<double>(std::max<std::uint64_t>(1, number(at))), isKnown ? length : 0};
}

void Mp4View::setDuration(std::uint64_t length, double rate) {
  const double millis = std::min(1e15, static_cast<double>(length) * 1000 / rate);
  if (length > 0 && !duration_) duration_.emplace(std::llround(millis));
}

void Mp4View::replace(std::uint64_t offset, std::uint64_t value) {
  for (int byte = 0; byte < 4; ++byte)
    changes_[offset + byte] = static_cast<std::uint8_t>(value >> (24 - 8 * byte));
}

void Mp4View::hide(const Box& box) { replace(box.start + 4, ByteReader(asBytes("skip")).u32()); }

void Mp4View::readMovie(const Box& movie, FramePosition frame) {
  const std::vector<Box> parts = childrenOf(movie);
  if (std::ranges::count(parts, "cmov", &Box::type) > 0)
    throw DecodeError("the movie's header is compressed", ErrorKind::Unsupported);
  const auto fragments = std::ranges::find(parts, "mvex", &Box::type);
  const bool isFragmented = fragments != parts.end();
  if (const std::optional<Box> header = find(movie, "mvhd")) {
    auto [rate, length] = timingOf(*header);
    if (isFragmented) {
      const std::optional<Box> all = find(*fragments, "mehd");
      length = all ? number(all->payload + 4, number(all->payload, 1) == 1 ? 8 : 4) : 0;
    }
    setDuration(length, rate);
  }
  if (isFragmented) findFragments(movie);
  const std::optional<std::chrono::duration<double>> time = frame.timeIn(duration_);
  for (const Box& track : parts) {
    if (track.type != "trak") continue;
    const std::optional<Box> media = find(track, "mdia"), handler = find(media, "hdlr");
    std::array<std::uint8_t, 4> bytes{};
    const std::string_view kind = handler ? asText(file_.read(handler->payload + 8, bytes)) : "";
    // Where a fragment's data lies may follow from the track before it.
    if (media && (kind == "vide" || kind == "pict" || isFragmented)) {
      shortenTrack(track, *media,
                   time && !isFragmented ? std::optional(time->count()) : std::nullopt);
    } else {
      hide(track);
    }
  }
}

void Mp4View::findFragments(const Box& movie) {
  fragments_ = Fragments::Unlisted;
  const std::uint64_t size = file_.size().value_or(0);
  if (size < movie.end + 16) return;
  // There may be one for each track, of which only the last need reach the end.
  for (auto box = boxAt(movie.end, size); box && box->type == "sidx"; box = boxAt(box->end, size)) {
    if (readSegmentIndex(*box)) fragments_ = Fragments::ListedFirst;
  }
  if (fragments_ == Fragments::Unlisted && file_.access() != Access::InOrder &&
      number(size - 12) == ByteReader(asBytes("mfro")).u32())
    fragments_ = Fragments::ListedLast;
}

// Returns whether it lists the whole file. A stream has one before each segment.
bool Mp4View::readSegmentIndex(const Box& index) {
  const std::size_t width = number(index.payload, 1) == 0 ? 4 : 8;
  const std::uint64_t first = index.payload + 16 + 2 * width, count = number(first - 2, 2);
  std::uint64_t end = index.end + number(index.payload + 12 + width, width), length = 0;
  for (std::uint64_t at = first; at < first + 12 * count; at += 12) {
    end += number(at) & INT32_MAX;
    length += number(at + 4);
  }
  const std::uint64_t size = file_.size().value_or(0);
  if (end < size - size / 100) return false;
  setDuration(length, static_cast<double>(std::max<std::uint64_t>(1, number(index.payload + 8))));
  return true;
}

void Mp4View::shortenTrack(const Box& track, const Box& media, std::optional<double> seconds) {
  const std::optional<Box> header = find(media, "mdhd"), table = find(find(media, "minf"), "stbl");
  if (!header || !table) return hide(track);
  const std::optional<Box> edits = find(find(track, "edts"), "elst");
  std::int64_t latestEdit = 0;
  const std::uint64_t editCount = edits ? number(edits->payload + 4) : 0;
  const std::size_t width = edits && number(edits->payload, 1) == 1 ? 8 : 4;
  for (std::uint64_t index = 0, step = 2 * width + 4;
       index < editCount && edits->payload + 8 + (index + 1) * step <= edits->end; ++index) {
    const std::uint64_t start = number(edits->payload + 8 + index * step + width, width);
    latestEdit = std::max(latestEdit, width == 8 ? static_cast<std::int64_t>(start)
                                                 : static_cast<std::int32_t>(start));
  }

  const std::vector<Box> tables = childrenOf(*table);
  const auto durations = std::ranges::find(tables, "stts", &Box::type);
  std::uint64_t samples = UINT32_MAX;
  if (seconds && durations != tables.end()) {
    const double time = (*seconds + kSpareSeconds) * timingOf(*header).first;
    samples = samplesUpTo(*durations, time + static_cast<double>(latestEdit)) + kSpareSamples;
  }
  const std::uint64_t before = samplesShown_;
  shortenTables(tables, samples);
  // Each edit may list them all again.
  if (editCount > 2) countSamples((samplesShown_ - before) * (editCount - 2) / 16);
}

std::uint64_t Mp4View::samplesUpTo(const Box& durations, double time) {
  std::uint64_t samples = 0;
  const std::uint64_t end =
      std::min(durations.end, durations.payload + 8 + 8 * number(durations.payload + 4));
  for (std::uint64_t at = durations.payload + 8; at + 8 <= end; at += 8) {
    const std::uint64_t run = number(at, 8), count = run >> 32;
    const auto each = static_cast<double>(run & UINT32_MAX);
    if (static_cast<double>(count) * each > time)
      return samples + static_cast<std::uint64_t>(time / each) + 1;
    time -= static_cast<double>(count) * each;
    samples += count;
    if (samples > kMostMp4Samples) break;
  }
  return UINT32_MAX;
}

// The tables must agree on where they end, and that must be at the end of a chunk.
void Mp4View::shortenTables(const std::vector<Box>& tables, std::uint64_t samples) {
  const auto named = [&](std::string_view type, std::string_view other) {
    return std::ranges::find_if(
        tables, [&](const Box& box) { return box.type == type || box.type == other; });
  };
  const auto runs = named("stsc", ""), sizes = named("stsz", "stz2"),
             offsets = named("stco", "co64");
  if (sizes == tables.end()) return;
  const std::uint64_t allSamples = number(sizes->payload + 8);
  if (samples >= allSamples || runs == tables.end() || offsets == tables.end())
    return countSamples(allSamples);

  const std::uint64_t allChunks = number(offsets->payload + 4);
  const std::uint64_t allRuns = std::min(number(runs->payload + 4), (runs->end - runs->start) / 12);
  std::uint64_t run = 0, chunks = 0, kept = 0;
  for (; run < allRuns && kept < samples; ++run) {
    const std::uint64_t at = runs->payload + 8 + 12 * run, each = number(at + 4);
    const std::uint64_t last = run + 1 < allRuns ? number(at + 12) - 1 : allChunks;
    // FFmpeg mends some such tables, in ways of its own.
    if (number(at) != chunks + 1 || last <= chunks || last > allChunks || each == 0)
      return countSamples(allSamples);
    const std::uint64_t taken = std::min(last - chunks, (samples - kept + each - 1) / each);
    chunks += taken;
    kept += taken * each;
  }
  countSamples(std::min(kept, allSamples));
  if (kept >= allSamples || kept < samples) return countSamples(kept < samples ? allSamples : 0);
  replace(sizes->payload + 8, kept);
  replace(offsets->payload + 4, chunks);
  replace(runs->payload + 4, run);
  for (const Box& box : tables) {
    if (box.type == "sdtp") hide(box);
    // These have at most one entry for each sample, and may list more samples than there are.
    if (box.type == "stts" || box.type == "ctts" || box.type == "stss")
      replace(box.payload + 4, std::min(kept, number(box.payload + 4)));
  }
}

void Mp4View::countSamples(std::uint64_t samples) {
  if ((samplesShown_ += samples) > kMostMp4Samples) throwTooManySamples();
}

}  // namespace triptych::detail
