#pragma once

#include <cstddef>

#include "triptych/bytes.h"
#include "triptych/export.h"

// Showing a progressive JPEG while it is still arriving.
namespace triptych::detail {

/// The length of the start of `arrived` that holds whole scans. 0 if there is none yet, or if the
/// data is not a progressive JPEG.
TRIPTYCH_API std::size_t wholeScansLength(ByteView arrived, int maxScans);

/// Those scans as a JPEG of their own.
TRIPTYCH_API Bytes closeJpeg(ByteView wholeScans);

}  // namespace triptych::detail
