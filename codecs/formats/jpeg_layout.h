#pragma once

#include <vector>

#include "triptych/decoder.h"

namespace triptych::detail {

struct JpegScan {
  std::size_t begin = 0;  ///< Of its SOS marker.
  std::size_t end = 0;    ///< Of the marker that follows its data.
  int firstCoefficient = 0;
  int previousLowBit = 0;  ///< Not 0 if it refines an earlier scan.
  int lowBit = 0;
};

/// What a walk over a JPEG's markers finds, without decoding anything.
struct JpegLayout {
  std::vector<JpegScan> scans;  ///< The complete ones.
  bool complete = false;        ///< The walk reached the end-of-image marker.
};

/// Throws `TooLarge` beyond `maxScans`.
JpegLayout scanJpegLayout(ByteView data, int maxScans);

struct JpegMetadata {
  int orientation = 1;
  Bytes iccProfile;  ///< Empty if it is absent, incomplete or too large.
};

JpegMetadata readJpegMetadata(ByteView data, std::size_t maxBytes);

/// Whether the data, which may be only the start of a file, is a progressive JPEG.
bool isProgressiveJpeg(ByteView data);

/// The pieces of a progressive JPEG that matter to a picture `reduction` times smaller. Whole
/// scans are left out, and what remains is a valid JPEG.
std::vector<ByteView> scansWorthDecoding(ByteView data, const JpegLayout& layout, double reduction);

}  // namespace triptych::detail
