#pragma once

#include <string_view>

#include "triptych/bytes.h"

namespace triptych::detail {

/// A container of video or sound. FFmpeg is never left to guess one, so no other sees any bytes.
struct MediaFormat {
  enum Trait : unsigned {
    kSound = 1,
    /// It gives the order of decoding only, and not when each frame is shown.
    kLacksDisplayTimes = 2,
    /// Its length shows only from its packets.
    kLacksHeader = 4,
    /// Its index is read when it is opened, though the first frame needs none.
    kReadsIndexEarly = 8,
  };

  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool isMp4() const { return std::string_view(demuxer) == "mov"; }

  std::string_view name;  ///< For `ImageInfo::format`.
  const char* demuxer;    ///< FFmpeg's name.
  unsigned traits = 0;
};

/// For data that is known to be no image. Null if it is no such container either. An ID3 tag counts
/// as the start of an MP3.
const MediaFormat* mediaFormatOf(ByteView start);

/// Whether a HEIF file is only a sequence. False if that cannot be told from so little of it.
bool isHeifWithoutStill(ByteView start);

/// How long the ID3v2 tag at the start is, or 0.
std::uint64_t id3TagBytes(ByteView start);

}  // namespace triptych::detail
