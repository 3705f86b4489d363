#pragma once

#include <filesystem>
#include <set>

#include "demo/command/arguments.h"
#include "demo/command/input.h"
#include "demo/command/record.h"

namespace triptych::command {

/// Decides which recorded files a run may keep. A job is the runs that one command takes to reach
/// the end of its inputs, and a small file lists them. Thread-safe, but for `finish`.
class JobState {
 public:
  /// Throws `std::system_error`.
  explicit JobState(const FetchArguments& arguments);

  /// An entry for a file that this run makes, less what the file itself decides.
  RecordEntry entryFor(const Input& input) const;
  /// Whether both would be the same picture, made in the same way.
  bool isSameWork(const RecordEntry& entry, const Input& input) const;
  bool mayKeep(const RecordEntry& entry, const Input& input) const;

  void finish();

 private:
  const FetchArguments& arguments_;
  const std::string settings_, access_, listStamp_;
  const std::filesystem::path path_;
  std::set<std::string> earlierRuns_;
  bool keepsAll_ = false, keepsUnexpired_ = false;
};

std::int64_t secondsOf(TimePoint time);

}  // namespace triptych::command
