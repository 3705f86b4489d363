#pragma once

#include <filesystem>
#include <string>

// Where this build is. Only paths.cpp is told, so that the other files compile alike in every
// clone.
namespace triptych::test {

std::filesystem::path sourceDirectory();
/// The `triptych` command of this build.
std::string builtCommand();
/// Empty if the public test images are absent.
std::filesystem::path corpusDirectory();

}  // namespace triptych::test
