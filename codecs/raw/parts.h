#pragma once

#include "codecs/excerpt/byte_source.h"

namespace triptych::detail {

/// The previews, and what leads to them. If it proves to be no raw file, all of it.
Bytes excerptOfCameraRaw(ByteSource& file);

}  // namespace triptych::detail
