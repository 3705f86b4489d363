#include "demo/command/active_runs.h"

#include "demo/command/output_files.h"

namespace triptych::command {

ActiveRuns::ActiveRuns(const std::filesystem::path& outputFolder)
    : folder_(outputFolder / kOwnFolder / "runs") {
  const std::unique_ptr<File> folderLock = lockFolder();
  ownLock_ = openLocked(folder_ / (runId() + ".run"));
  std::vector<std::string> names;
  FileSystem::system()->list(folder_, [&](std::string_view name) {
    if (name.ends_with(".run") || name.ends_with(".tmp")) names.emplace_back(name);
  });
  for (const std::string& name : names) {
    const std::string run = name.substr(0, name.find('.'));
    if (run != runId() && !isLocked(run)) removeQuietly(folder_ / pathOf(name));
  }
}

ActiveRuns::~ActiveRuns() { removeQuietly(folder_ / (runId() + ".run")); }

// Trying a run's lock takes it for a moment, in which nobody else may look.
std::unique_ptr<File> ActiveRuns::lockFolder() const { return openLocked(folder_ / "lock"); }

bool ActiveRuns::isLocked(const std::string& run) const {
  bool isLocked = false;
  tryOnFiles([&](FileSystem& files) {
    const std::unique_ptr<File> file = files.open(folder_ / pathOf(run + ".run"), OpenMode::Append);
    isLocked = file && !tryLock(*file);
  });
  return isLocked;
}

bool ActiveRuns::contains(const std::string& run) const {
  if (run == runId()) return true;
  if (!statusOf(folder_ / pathOf(run + ".run"))) return false;
  const std::unique_ptr<File> folderLock = lockFolder();
  return isLocked(run);
}

std::filesystem::path ActiveRuns::temporary() {
  return folder_ / (runId() + '.' + std::to_string(++serial_) + ".tmp");
}

}  // namespace triptych::command
