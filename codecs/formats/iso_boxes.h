#pragma once

#include <optional>

#include "triptych/bytes.h"

// What libavif 0.11 does not report about a file's boxes.
namespace triptych::detail {

/// How often an image sequence plays, by its edit list; 0 is for ever.
int avifLoopCount(ByteView file);

/// Whether a top-level box reaches past the end of the data before the media data has been seen.
bool endsWithinMediaData(ByteView file);

/// Where the media data is to end, if the boxes that describe it come first and are whole.
/// Otherwise 0.
std::uint64_t endOfMediaDataAfterHeader(ByteView start);

/// The brightest that an HDR picture gets, if the file says.
std::optional<double> findPeakNits(ByteView file);

}  // namespace triptych::detail
