#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "triptych/triptych.h"

namespace triptych::command {

/// The image's own name and a digest of the whole input, as in "sunset-3fq7kz2m9xab.png". It
/// depends on nothing else, so it is the same in every run and every order, and it is one safe path
/// component.
std::string outputName(std::string_view input, FileFormat format);

/// The file appears whole or not at all.
std::error_code writeAtomically(const std::filesystem::path& path, ByteView bytes);

}  // namespace triptych::command
