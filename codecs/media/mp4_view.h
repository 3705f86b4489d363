#pragma once

#include "codecs/media/mp4_boxes.h"
#include "codecs/media/patched_file.h"
#include "src/support/frame_position.h"

namespace triptych::detail {

/// An MP4 or MOV as FFmpeg is to see it. FFmpeg reads every table of every track, which for a long
/// film is megabytes, and believes what they say of their length. So tracks that are not video
/// become padding, and the others list only the frames around the one that is wanted.
class Mp4View : public PatchedFile {
 public:
  /// `file` must outlive it.
  Mp4View(ByteSource& file, FramePosition frame);

  /// A fragmented file has no tables at its start, but a small one before each few seconds.
  enum class Fragments { None, ListedFirst, ListedLast, Unlisted };
  Fragments fragments() const { return fragments_; }
  /// Of the whole film, if its header says.
  std::optional<std::chrono::milliseconds> duration() const { return duration_; }

  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override;

 private:
  void readMovie(const Mp4Box& movie, FramePosition frame);
  void setDuration(Mp4Boxes::Timing timing);
  void findFragments(const Mp4Box& movie);
  bool readSegmentIndex(const Mp4Box& index);
  bool isVideo(const Mp4Box& track);

  Mp4Boxes boxes_;
  std::optional<std::chrono::milliseconds> duration_;
  Fragments fragments_ = Fragments::None;
};

}  // namespace triptych::detail
