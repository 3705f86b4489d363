#pragma once

#include <filesystem>

#include "demo/command/arguments.h"
#include "demo/command/disk_table.h"
#include "demo/command/input.h"

namespace triptych::command {

/// What version 0.2 left of an unfinished job: an empty file, after whose date every image was
/// done, and notes on some of them. For one thread at a time.
class JobMarker {
 public:
  explicit JobMarker(const FetchArguments& arguments);

  bool exists() const { return doneIfAfter_.has_value(); }
  /// If that job finished `file`, where the input's redirects led, or else nothing.
  std::optional<std::string> finalUrlIfDone(const Input& input,
                                            const std::filesystem::path& file) const;
  /// Call once the record has all that it could tell.
  void remove();

 private:
  void loadNotes(const std::filesystem::path& file);

  const std::filesystem::path outputFolder_, folder_;
  const std::string id_;
  std::optional<FileTime> doneIfAfter_;
  ScratchFile notes_;
  DiskTable placesOfNotes_;
};

}  // namespace triptych::command
