#pragma once

#include <filesystem>
#include <set>

#include "demo/command/arguments.h"

namespace triptych::command {

/// The files and folders that a run reads, and so must not write to. Thread-safe.
class InputFiles {
 public:
  /// Throws `std::invalid_argument` if the output folder is one of them.
  explicit InputFiles(const FetchArguments& arguments);

  /// Whether the arguments name this file, by any of its names.
  bool names(const std::filesystem::path& file) const;
  /// Whether an output would replace an input, or land in a folder of them.
  bool covers(const std::filesystem::path& output) const;

 private:
  std::set<std::filesystem::path> files_, folders_;
};

/// Absolute and without links, as far as it exists.
std::filesystem::path resolved(const std::filesystem::path& path);

}  // namespace triptych::command
