#pragma once

#include <cstdint>
#include <filesystem>

// For posix.cpp, linux.cpp and plain_posix.cpp to share.
namespace triptych::detail {

/// Physical memory, or less if a resource limit says so.
std::uint64_t memoryWithinResourceLimit();

/// The folder in `home` that the default cache directory belongs in.
std::filesystem::path cachesInHome(const std::filesystem::path& home, bool isApple);

/// Null if it is not set, or if the program runs with another user's rights.
const char* trustedEnvironment(const char* name);

}  // namespace triptych::detail
