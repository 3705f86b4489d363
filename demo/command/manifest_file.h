#pragma once

#include <fstream>

#include "demo/command/input_files.h"

namespace triptych::command {

/// The manifest's file, emptied, and kept from other runs for as long as this lives.
class ManifestFile {
 public:
  /// Throws `std::invalid_argument` rather than lose an input or another run's rows.
  ManifestFile(const FetchArguments& arguments, const InputFiles& inputs);

  /// Hands it to the system at once, so that no signal loses it. Throws `FatalError`.
  void write(std::string_view line);

 private:
  void protectOtherFile(const FetchArguments& arguments) const;
  void lock();
  void claimFor(Shard shard) const;

  const std::string name_;
  const std::filesystem::path path_;
  std::unique_ptr<File> lock_;
  std::ofstream file_;
};

}  // namespace triptych::command
