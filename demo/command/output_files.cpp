#include "demo/command/output_files.h"

#include <chrono>
#include <random>

#include "demo/command/digest.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

}  // namespace

PendingFile::~PendingFile() {
  if (!temporary_.empty()) removeQuietly(temporary_);
}

std::error_code PendingFile::commitAs(const fs::path& path) {
  const std::error_code failure =
      failureOf([&](FileSystem& files) { files.rename(temporary_, path); });
  if (!failure) temporary_.clear();
  return failure;
}

fs::path moveAside(const fs::path& folder, const fs::path& name) {
  const fs::path ofRun = folder / kOwnFolder / "replaced" / runId();
  fs::path place = ofRun / name;
  for (int copy = 2; statusOf(place); ++copy) place = ofRun / std::to_string(copy) / name;
  throwIfFailed(createFolders(place.parent_path()));
  FileSystem::system()->rename(folder / name, place);
  return place;
}

std::string describeMove(const std::string& from, const std::string& to) {
  return from + " is not known to be triptych's, so before being replaced it was moved to " + to;
}

std::unique_ptr<File> openLocked(const fs::path& path) {
  const std::shared_ptr<FileSystem> files = FileSystem::system();
  while (true) {
    std::unique_ptr<File> file = files->open(path, OpenMode::Append);
    if (!file) {
      throwIfFailed(createFolders(path.parent_path()));
      throwIfFailed(createFileIfMissing(path));
      continue;
    }
    if (failureOf([&](FileSystem&) { file->lock(); })) return file;
    // Whoever had the lock may have replaced the file.
    const std::optional<FileStatus> named = files->status(path);
    if (named && named->id == file->status().id) return file;
  }
}

bool tryLock(File& file) {
  bool isTaken = false;
  tryOnFiles([&](FileSystem&) { isTaken = !file.tryLock(); });
  return !isTaken;
}

const std::string& runId() {
  static const std::string id =
      shortDigest(std::to_string(std::random_device()()) + ' ' + std::to_string(processId()) + ' ' +
                  std::to_string(std::chrono::system_clock::now().time_since_epoch().count()));
  return id;
}

void tryOnFiles(const std::function<void(FileSystem&)>& work) {
  [[maybe_unused]] const std::error_code ignored = failureOf(work);
}

std::optional<FileStatus> statusOf(const fs::path& path) {
  std::optional<FileStatus> status;
  tryOnFiles([&](FileSystem& files) { status = files.status(path); });
  return status;
}

Bytes contentsOf(const fs::path& path, std::uint64_t most) {
  Bytes contents;
  tryOnFiles([&](FileSystem& files) {
    const std::unique_ptr<File> file = files.open(path, OpenMode::Read);
    Bytes whole(file ? std::min(most, file->status().size) : 0);
    if (file && file->read(0, whole) == whole.size()) contents = std::move(whole);
  });
  return contents;
}

std::string textIn(File& file) {
  std::string text(file.status().size, '\0');
  text.resize(file.read(0, {reinterpret_cast<std::uint8_t*>(text.data()), text.size()}));
  return text;
}

void removeQuietly(const fs::path& path) {
  tryOnFiles([&](FileSystem& files) { files.remove(path); });
}

}  // namespace triptych::command
