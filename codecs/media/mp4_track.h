#pragma once

#include "codecs/media/mp4_boxes.h"
#include "codecs/media/patched_file.h"

namespace triptych::detail {

/// FFmpeg takes about 50 bytes for each. This is a day and a half at 30 frames a second.
inline constexpr std::uint64_t kMostMp4Samples = 4'000'000;

/// Turns it into padding.
void hideBox(const Mp4Box& box, PatchedFile& patches);

/// Patches a track's tables so that little of them is read but what lists the frames around a time
/// of the film, if one is given. Returns how many entries FFmpeg's index of it may have.
std::uint64_t narrowTrack(Mp4Boxes& boxes, const Mp4Box& track, std::optional<double> seconds,
                          double movieUnitsPerSecond, PatchedFile& patches);

}  // namespace triptych::detail
