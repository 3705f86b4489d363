#include "codecs/media/mp4_track.h"

#include "codecs/byte_reader.h"

namespace triptych::detail {
namespace {

// Frames are stored out of order, and edits are rounded.
constexpr double kSpareSeconds = 2;
constexpr std::uint64_t kSpareSamples = 64;
// The search for a frame may need to begin this many key frames before it.
constexpr std::uint64_t kSpareKeys = 4;

/// A stretch of a track's own time.
struct MediaTimes {
  double earliest = 0, latest = 0;
};

/// The tables that say when each sample is, how long it is, and in which chunk of the file.
class SampleTables {
 public:
  SampleTables(Mp4Boxes& boxes, const Mp4Box& parent, PatchedFile& patches)
      : boxes_(boxes), all_(boxes.childrenOf(parent)), patches_(patches) {
    if (sizes_) count_ = boxes.number(sizes_->payload + 8);
  }

  std::uint64_t count() const { return count_; }

  /// The times are in the track's units. Returns how many samples are still listed.
  std::uint64_t narrowTo(MediaTimes times) {
    if (!durations_ || !runs_ || !sizes_ || !offsets_) return count_;
    const std::optional<Chunk> end = chunkAfter(samplesUpTo(times.latest) + kSpareSamples);
    if (end && end->firstSample < count_) cutAt(*end);
    const std::uint64_t kept = std::min(count_, end ? end->firstSample : count_);
    for (const Mp4Box* table : {durations_, delays_, keys_}) {
      if (table)
        patches_.markAsReadWhole(table->payload,
                                 entryAt(*table, std::min(kept, entriesIn(*table))));
    }
    if (const std::optional<Chunk> first = chunkOf(earlierKeyThan(samplesUpTo(times.earliest))))
      blankBefore(*first);
    return kept;
  }

 private:
  struct Chunk {
    std::uint64_t index = 0, firstSample = 0, samples = 0;
    std::uint64_t run = 0;  ///< The entry of `stsc` that describes it.
  };

  const Mp4Box* named(std::string_view type, std::string_view other = "") const {
    const auto found = std::ranges::find_if(
        all_, [&](const Mp4Box& box) { return box.type == type || box.type == other; });
    return found == all_.end() ? nullptr : &*found;
  }

  static std::uint64_t entryBytes(const Mp4Box& table) {
    return table.type == "stsc" ? 12 : table.type == "stss" || table.type == "stco" ? 4 : 8;
  }
  static std::uint64_t entryAt(const Mp4Box& table, std::uint64_t index) {
    return table.payload + 8 + entryBytes(table) * index;
  }
  std::uint64_t entriesIn(const Mp4Box& table) const {
    const std::uint64_t room = table.end - std::min(table.end, entryAt(table, 0));
    return std::min(boxes_.number(table.payload + 4), room / entryBytes(table));
  }

  std::uint64_t samplesUpTo(double time) const {
    std::uint64_t samples = 0;
    for (std::uint64_t index = 0, end = entriesIn(*durations_); index < end && samples < count_;
         ++index) {
      const std::uint64_t run = boxes_.number(entryAt(*durations_, index), 8), count = run >> 32;
      const auto each = static_cast<double>(run & UINT32_MAX);
      if (time < 0) break;
      if (static_cast<double>(count) * each > time)
        return std::min(count_, samples + static_cast<std::uint64_t>(time / each) + 1);
      time -= static_cast<double>(count) * each;
      samples += count;
    }
    return time < 0 ? samples : count_;
  }

  std::uint64_t earlierKeyThan(std::uint64_t sample) const {
    if (keys_ == nullptr) return sample - std::min(sample, kSpareSamples);
    const std::uint64_t keyCount = entriesIn(*keys_);
    std::uint64_t before = 0;
    while (before < keyCount && boxes_.number(entryAt(*keys_, before)) <= sample) ++before;
    // They count from 1.
    return before > kSpareKeys
               ? std::clamp<std::uint64_t>(boxes_.number(entryAt(*keys_, before - kSpareKeys)), 1,
                                           sample + 1) -
                     1
               : 0;
  }

  /// Nothing past the end, or if the table is unsound, which FFmpeg mends in ways of its own.
  std::optional<Chunk> chunkOf(std::uint64_t sample) const {
    const std::uint64_t chunkCount = entriesIn(*offsets_), runCount = entriesIn(*runs_);
    for (Chunk chunk; chunk.run < runCount; ++chunk.run) {
      const std::uint64_t at = entryAt(*runs_, chunk.run);
      const std::uint64_t end = chunk.run + 1 < runCount ? boxes_.number(at + 12) - 1 : chunkCount;
      chunk.samples = boxes_.number(at + 4);
      if (boxes_.number(at) != chunk.index + 1 || end <= chunk.index || end > chunkCount ||
          chunk.samples == 0)
        break;
      const std::uint64_t passed =
          std::min(end - chunk.index, (sample - chunk.firstSample) / chunk.samples);
      chunk.index += passed;
      chunk.firstSample += passed * chunk.samples;
      if (chunk.index < end) return chunk;
    }
    return std::nullopt;
  }

  /// Its `run` is that of the chunk before it.
  std::optional<Chunk> chunkAfter(std::uint64_t sample) const {
    std::optional<Chunk> chunk = sample < count_ ? chunkOf(sample) : std::nullopt;
    if (!chunk) return std::nullopt;
    ++chunk->index;
    chunk->firstSample += chunk->samples;
    return chunk;
  }

  // The tables must agree on where they end.
  void cutAt(const Chunk& end) {
    patches_.replace(sizes_->payload + 8, end.firstSample);
    patches_.replace(offsets_->payload + 4, end.index);
    patches_.replace(runs_->payload + 4, end.run + 1);
    // These have at most one entry for each sample, and may list more samples than there are.
    for (const Mp4Box* table : {durations_, delays_, keys_}) {
      if (table) patches_.replace(table->payload + 4, std::min(end.firstSample, entriesIn(*table)));
    }
  }

  // Earlier samples keep their times, and become empty.
  void blankBefore(const Chunk& first) {
    const bool listsEachSize = sizes_->type == "stsz" && boxes_.number(sizes_->payload + 4) == 0;
    const std::uint64_t firstSize = sizes_->payload + 12;
    if (!listsEachSize || firstSize + 4 * first.firstSample > sizes_->end) return;
    patches_.blank(firstSize, firstSize + 4 * first.firstSample);
    patches_.blank(entryAt(*offsets_, 0), entryAt(*offsets_, first.index));
  }

  Mp4Boxes& boxes_;
  const std::vector<Mp4Box> all_;
  PatchedFile& patches_;
  const Mp4Box *durations_ = named("stts"), *delays_ = named("ctts"), *keys_ = named("stss"),
               *runs_ = named("stsc"), *sizes_ = named("stsz", "stz2"),
               *offsets_ = named("stco", "co64");
  std::uint64_t count_ = 0;
};

/// An edit list plays stretches of the track one after another, and may pause between them.
struct EditList {
  EditList(Mp4Boxes& boxes, const Mp4Box& track, double movieRate, double trackRate) {
    const std::optional<Mp4Box> list = boxes.find(boxes.find(track, "edts"), "elst");
    if (!list) return;
    const std::size_t width = boxes.timeWidthIn(*list), step = 2 * width + 4;
    const std::uint64_t stated = boxes.number(list->payload + 4);
    for (std::uint64_t at = list->payload + 8, index = 0; index < stated && at + step <= list->end;
         at += step, ++index) {
      const double seconds = static_cast<double>(boxes.number(at, width)) / movieRate;
      const std::uint64_t start = boxes.number(at + width, width);
      if (start >> (8 * width - 1) != 0) {
        paused += seconds;
        continue;
      }
      ++stretches;
      latestStart = std::max(latestStart, static_cast<double>(start) / trackRate);
      if (seconds > 0) length = seconds;
    }
  }

  MediaTimes timesOf(double seconds) const {
    return {stretches > 1 ? 0 : latestStart + std::min(seconds - paused, length),
            latestStart + seconds};
  }

  std::uint64_t stretches = 0;
  double paused = 0, latestStart = 0, length = 1e18;
};

}  // namespace

void hideBox(const Mp4Box& box, PatchedFile& patches) {
  patches.replace(box.start + 4, ByteReader(asBytes("skip")).u32());
}

std::uint64_t narrowTrack(Mp4Boxes& boxes, const Mp4Box& track, std::optional<double> seconds,
                          double movieUnitsPerSecond, PatchedFile& patches) {
  const std::optional<Mp4Box> media = boxes.find(track, "mdia"), header = boxes.find(media, "mdhd"),
                              parent = boxes.find(boxes.find(media, "minf"), "stbl");
  if (!header || !parent) {
    hideBox(track, patches);
    return 0;
  }
  const double rate = boxes.timingOf(*header).unitsPerSecond;
  const EditList edits(boxes, track, movieUnitsPerSecond, rate);
  SampleTables tables(boxes, *parent, patches);
  std::uint64_t samples = tables.count();
  if (seconds) {
    const auto [earliest, latest] = edits.timesOf(*seconds);
    samples = tables.narrowTo({(earliest - kSpareSeconds) * rate, (latest + kSpareSeconds) * rate});
    // It has a byte for each sample, which only says whether that may be left out.
    if (const std::optional<Mp4Box> needs = boxes.find(parent, "sdtp")) hideBox(*needs, patches);
  }
  // Each stretch may list them all again, though real ones share them out.
  return samples + samples * std::min(edits.stretches, kMostMp4Samples) / 16;
}

}  // namespace triptych::detail
