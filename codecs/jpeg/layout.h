#pragma once

#include <vector>

#include "triptych/decoder.h"

namespace triptych::detail {

/// What a walk over a JPEG's markers finds, without decoding anything.
struct JpegLayout {
  std::vector<std::size_t> scanEnds;  ///< Where the marker after each complete scan is.
  bool complete = false;              ///< The walk reached the end-of-image marker.
  std::size_t usableBytes = 0;        ///< If it did not: all but a segment that is cut.
};

/// Throws `TooLarge` beyond `maxScans`.
JpegLayout scanJpegLayout(ByteView data, int maxScans);

/// A copy of a progressive JPEG in which each stray marker in a scan only ends that scan, where
/// libjpeg would give up. Empty if there is none. Throws for one in a component's first
/// scan, since pixels are then missing.
Bytes withoutStrayMarkers(ByteView data);

struct JpegMetadata {
  int orientation = 1;
  Bytes iccProfile;  ///< Empty if it is absent, incomplete or too large.
};

JpegMetadata readJpegMetadata(ByteView data, std::size_t maxBytes);

/// Whether the data, which may be only the start of a file, is a progressive JPEG.
bool isProgressiveJpeg(ByteView data);

}  // namespace triptych::detail
