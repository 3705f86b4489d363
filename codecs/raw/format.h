#pragma once

#include <string_view>

#include "codecs/tiff/directory.h"

namespace triptych::detail {

/// The usual extension of a camera's raw file, such as "nef", or "raw" for a make that is not
/// known. Empty for any other data. Most are TIFFs, which only their directories tell apart.
std::string_view cameraRawFormatOf(ByteView data, const Pager* pager = nullptr);

/// By the first few kilobytes, which need not hold all the directories.
bool mayBeCameraRaw(ByteView start);

/// Whether it holds what the sensor measured, which is not yet a picture.
bool holdsSensorData(const TiffDirectory& directory);

}  // namespace triptych::detail
