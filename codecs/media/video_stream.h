#pragma once

#include "codecs/excerpt/fields.h"
#include "codecs/media/demuxer.h"

namespace triptych::detail {

/// What an excerpt keeps of all that may come with a packet.
inline constexpr std::pair<std::string_view, AVPacketSideDataType> kPacketSideData[] = {
    {field::kPalette, AV_PKT_DATA_PALETTE},
    {field::kAlpha, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL},
    {field::kNewSetup, AV_PKT_DATA_NEW_EXTRADATA}};

/// The one that a player would show. Null if there is none.
AVStream* findVideoStream(const Demuxer& demuxer);

/// Throws unless its codec, its size and its colours are of a kind that can be shown.
void checkVideoStream(const AVStream& stream, const DecodeLimits& limits);

/// Writes all that a decoder has to be told of it.
void describeVideoStream(const AVStream& stream, Size size, ExcerptWriter& writer);

/// From `AVContentLightMetadata` and `AVMasteringDisplayMetadata`, which may be null. 0 if unknown.
int peakNitsOf(const void* contentLight, const void* masteringDisplay);

}  // namespace triptych::detail
