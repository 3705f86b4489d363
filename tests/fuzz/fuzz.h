#pragma once

#include <cstdlib>
#include <limits>

#include "codecs/sniff.h"
#include "triptych/codec.h"

namespace triptych::fuzz {

/// Each target defines this.
void examine(ByteView input);

inline void require(bool holds) {
  if (!holds) std::abort();
}

/// Small enough for thousands of runs a second.
inline constexpr DecodeLimits kLimits{.maxPixels = 40'000,
                                      .maxMetadataBytes = 20'000,
                                      .maxFrames = 20,
                                      .maxAnimationPixels = 200'000};

/// Stops before any pixels are decoded, for a format whose decoder is someone else's.
inline void planOnly(ByteView file) {
  const auto stop = [](std::uint64_t) { throw DecodeError("", ErrorKind::Cancelled); };
  for (const Size box : {Size{5, 3}, {std::numeric_limits<int>::max(), 100}})
    require(!decode(file, {box}, {.limits = kLimits, .reserveMemory = stop}));
}

/// Decodes at two sizes, and plays any animation.
inline void decodeFully(ByteView file) {
  // The parsers of these are other people's.
  const detail::DataKind kind = detail::sniff(file);
  using enum detail::DataKind;
  if (kind == Svg || kind == Heic || kind == JpegXl || kind == Tiff) return;
  if (kind == CameraRaw) return;  // It may hold any of those.
  DecodeLimits lenient = kLimits;
  lenient.acceptPartial = true;
  const Result<DecodedImage> part = decode(file, {Size{9, 9}}, {lenient});
  const Result<ImageInfo> info = probe(file, {kLimits});
  const Result<DecodedImage> image = decode(file, {}, {kLimits});
  if (image) require(part && info && info->size == image->bitmap->size());
  const Result<DecodedImage> small = decode(file, {Size{5, 3}, Fit::Cover}, {kLimits});
  if (!small || !small->animation) return;
  FrameReader reader(*small->animation);
  require(small->animation->frameAt(std::chrono::seconds(7)) < small->animation->frameCount());
  (void)reader.frame(small->animation->frameCount() - 1);
}

}  // namespace triptych::fuzz
