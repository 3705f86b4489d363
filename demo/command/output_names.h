#pragma once

#include <string>
#include <string_view>

#include "demo/command/disk_table.h"

namespace triptych::command {

/// The image's own name and a digest of the whole input, as in "sunset-3fq7kz2m9xab". It depends on
/// nothing else, so it is the same in every run and every order. It is one safe path component.
std::string outputStem(std::string_view input);

/// The same for names that differ only in case.
std::string foldedName(std::string_view name);

/// Stems that the user has chosen. The first input to ask for one gets it, and others get it with
/// their digest.
class UniqueNames {
 public:
  /// One path component that is safe on every system.
  std::string stemFor(std::string_view cell, std::string_view url);
  std::string claim(const std::string& stem, std::string_view input);

 private:
  DiskTable owners_;
};

}  // namespace triptych::command
