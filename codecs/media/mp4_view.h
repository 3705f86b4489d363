#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "codecs/excerpt/byte_source.h"
#include "src/support/frame_position.h"

namespace triptych::detail {

/// An MP4 or MOV as FFmpeg is to see it. FFmpeg reads every table of every track, which for a long
/// film is megabytes, and believes what they say of their length. So a few bytes are changed on
/// their way: tracks that are not video become padding, and tables end soon after the wanted frame.
class Mp4View : public ByteSource {
 public:
  /// `file` must outlive it.
  Mp4View(ByteSource& file, FramePosition frame);

  /// A fragmented file has no tables at its start, but a small one before each few seconds.
  enum class Fragments { None, ListedFirst, ListedLast, Unlisted };
  Fragments fragments() const { return fragments_; }
  /// Of the whole film, if its header says.
  std::optional<std::chrono::milliseconds> duration() const { return duration_; }

  std::optional<std::uint64_t> size() const override { return file_.size(); }
  Access access() const override { return file_.access(); }
  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override;
  void expect(std::uint64_t offset, std::uint64_t count) override { file_.expect(offset, count); }

 private:
  struct Box {
    std::string type;
    std::uint64_t start = 0, payload = 0, end = 0;
  };

  std::uint64_t number(std::uint64_t offset, std::size_t width = 4);
  std::optional<Box> boxAt(std::uint64_t offset, std::uint64_t end);
  std::vector<Box> childrenOf(const Box& parent);
  std::optional<Box> find(const std::optional<Box>& parent, std::string_view type);
  /// Of an `mvhd` or `mdhd`: its units in a second, and how many it lasts.
  std::pair<double, std::uint64_t> timingOf(const Box& header);
  void setDuration(std::uint64_t length, double rate);
  void replace(std::uint64_t offset, std::uint64_t value);
  void hide(const Box& box);

  void readMovie(const Box& movie, FramePosition frame);
  void findFragments(const Box& movie);
  bool readSegmentIndex(const Box& index);
  void shortenTrack(const Box& track, const Box& media, std::optional<double> seconds);
  std::uint64_t samplesUpTo(const Box& durations, double time);
  void shortenTables(const std::vector<Box>& tables, std::uint64_t samples);
  void countSamples(std::uint64_t samples);

  ByteSource& file_;
  std::map<std::uint64_t, std::uint8_t> changes_;
  std::optional<std::chrono::milliseconds> duration_;
  Fragments fragments_ = Fragments::None;
  std::uint64_t samplesShown_ = 0;
  int boxesSeen_ = 0;
};

}  // namespace triptych::detail
