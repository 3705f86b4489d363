#pragma once

#include "demo/command/input_files.h"

// Both throw `std::invalid_argument` rather than replace anything but a sheet.
namespace triptych::command {

/// Before any download, so that a mistake costs no time.
void checkSheetPath(const std::string& path, const InputFiles& inputs);
/// In the format of the extension. Throws `FatalError` if it cannot be written.
void saveSheet(const Bitmap& sheet, const std::string& path);

}  // namespace triptych::command
