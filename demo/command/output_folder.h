#pragma once

#include "demo/command/active_runs.h"
#include "demo/command/input_files.h"
#include "demo/command/job_marker.h"
#include "demo/command/job_state.h"
#include "demo/command/outcome.h"

namespace triptych::command {

/// An image as its file holds it.
struct ImageFile {
  Outcome outcome;
  std::shared_ptr<const Bytes> contents{};
  std::string extension{};
};

/// Saves images and records them, and finds those that an earlier run has saved. Throws
/// `FatalError` when the next image would fail in the same way.
class OutputFolder {
 public:
  OutputFolder(const FetchArguments& arguments, const InputFiles& inputs);

  /// For one thread at a time.
  std::optional<ImageFile> findSaved(const Input& input);

  // These two are thread-safe.
  Result<Outcome> save(const Input& input, const ImageFile& image);
  void noteFailure(const Input& input);

  /// Call if the run has reached the end of its inputs.
  void finish();

 private:
  std::filesystem::path pathFor(const Input& input, std::string_view extension) const;
  std::optional<ImageFile> read(const Input& input, const std::string& extension) const;
  std::optional<ImageFile> findRecorded(const Input& input, StemRecord& record) const;
  std::optional<ImageFile> adoptFromMarker(const Input& input) const;
  RecordEntry entryFor(const Input& input, const std::string& extension,
                       const Outcome& outcome) const;
  Result<Outcome> replace(const Input& input, const ImageFile& image);

  const FetchArguments& arguments_;
  const InputFiles& inputs_;
  const std::filesystem::path folder_;
  ActiveRuns runs_;
  JobState job_;
  JobMarker marker_;
};

std::string extensionOf(FileFormat format);
std::string extensionOf(const ImageInfo& info, ByteView contents);

}  // namespace triptych::command
