#pragma once

#include "triptych/bytes.h"

namespace triptych::detail {

/// The orientation, 1 to 8, in a TIFF-structured block with or without its "Exif" prefix.
/// 1 if it has none or is damaged.
int exifOrientation(ByteView block);

/// The JPEG thumbnail in such a block. Empty if it has none or is damaged.
ByteView exifThumbnail(ByteView block);

}  // namespace triptych::detail
