#pragma once

#include <filesystem>
#include <string>

#include "demo/system/files.h"
#include "triptych/triptych.h"

namespace triptych::command {

/// The command's own folder, inside the one that it writes to.
inline constexpr const char* kOwnFolder = ".triptych";

/// A file that takes its name whole or not at all. It is removed unless it is committed.
class PendingFile {
 public:
  /// A kill leaves `temporary` behind.
  explicit PendingFile(std::filesystem::path temporary) : temporary_(std::move(temporary)) {}
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  std::error_code write(ByteView bytes) { return writeNewFile(temporary_, bytes); }
  std::error_code commitAs(const std::filesystem::path& path);

 private:
  std::filesystem::path temporary_;
};

/// Moves `folder / name` to a new place under `kOwnFolder`, and returns that. Throws
/// `std::system_error`.
std::filesystem::path moveAside(const std::filesystem::path& folder,
                                const std::filesystem::path& name);
/// For a warning.
std::string describeMove(const std::string& from, const std::string& to);

/// Opens a file to read and append to, making it if need be, and waits for its lock. Throws
/// `std::system_error`.
std::unique_ptr<File> openLocked(const std::filesystem::path& path);
/// False only if someone else has the lock: some network file systems have none.
bool tryLock(File& file);

/// Differs for each run of the command, on any machine.
const std::string& runId();

inline void throwIfFailed(std::error_code failure) {
  if (failure) throw std::system_error(failure);
}

/// For work whose failure costs nothing but its effect.
void tryOnFiles(const std::function<void(FileSystem&)>& work);
/// Nothing if it is missing or out of reach.
std::optional<FileStatus> statusOf(const std::filesystem::path& path);
/// Empty if it cannot be read.
Bytes contentsOf(const std::filesystem::path& path, std::uint64_t most = UINT64_MAX);
std::string textIn(File& file);
void removeQuietly(const std::filesystem::path& path);

}  // namespace triptych::command
