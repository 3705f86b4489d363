#pragma once

#include <mutex>

#include "demo/command/input.h"
#include "demo/command/manifest_file.h"
#include "demo/command/outcome.h"

namespace triptych::command {

/// A line for each input, with its row's own cells. Failures throw. Thread-safe.
class Manifest {
 public:
  /// Only the first shard's CSV has a header, so that joining the files gives one table.
  Manifest(const FetchArguments& arguments, const InputFiles& inputs,
           std::vector<std::string> columnNames);

  /// JSON's columns can turn up at any time.
  void setColumnNames(std::vector<std::string> names);
  /// With no result, the row was skipped.
  void add(const Input& input, const Result<Outcome>* result);

 private:
  std::string nameOf(std::size_t column) const;

  const bool isCsv_;
  std::mutex mutex_;
  std::vector<std::string> names_;
  std::size_t headerWidth_ = 0;
  ManifestFile file_;
};

/// Quoted if need be. What a spreadsheet would take for a formula gets an apostrophe before it.
std::string csvCell(std::string_view text);

}  // namespace triptych::command
