#include "demo/command/output_files.h"

#include <atomic>

#include "demo/command/terminal.h"

namespace triptych::command {
namespace {

std::string temporaryPrefix(const std::string& owner) { return ".triptych-" + owner + '-'; }

std::error_code writeAtomically(const std::filesystem::path& path, ByteView bytes,
                                const std::string& owner) {
  static std::atomic<unsigned> serial = 0;
  const std::filesystem::path temporary =
      path.parent_path() / (temporaryPrefix(owner) + std::to_string(processId()) + '-' +
                            std::to_string(++serial) + ".tmp");
  std::error_code failure = writeNewFile(temporary, bytes);
  if (!failure) failure = failureOf([&](FileSystem& files) { files.rename(temporary, path); });
  if (failure) removeQuietly(temporary);
  return failure;
}

}  // namespace

Result<void> saveFile(const std::filesystem::path& path, ByteView bytes, const std::string& owner) {
  std::error_code failure = writeAtomically(path, bytes, owner);
  // The same job, started twice, may have taken the temporary for a stale one.
  if (failure == std::errc::no_such_file_or_directory)
    failure = writeAtomically(path, bytes, owner);
  if (!failure) return {};
  const std::string message = "cannot write " + textOf(path) + ": " + failure.message();
  std::error_code unknown;
  if (failure == std::errc::file_too_large ||
      std::filesystem::is_directory(openablePath(path), unknown))
    return Error{ErrorKind::Io, message};
  throw FatalError(message);
}

void removeTemporaries(const std::filesystem::path& folder, const std::string& owner) {
  const std::string prefix = temporaryPrefix(owner);
  tryOnFiles([&](FileSystem& files) {
    files.list(folder, [&](std::string_view name) {
      if (name.starts_with(prefix)) removeQuietly(folder / pathOf(name));
    });
  });
}

void tryOnFiles(const std::function<void(FileSystem&)>& work) {
  [[maybe_unused]] const std::error_code ignored = failureOf(work);
}

std::optional<FileStatus> statusOf(const std::filesystem::path& path) {
  std::optional<FileStatus> status;
  tryOnFiles([&](FileSystem& files) { status = files.status(path); });
  return status;
}

void removeQuietly(const std::filesystem::path& path) {
  tryOnFiles([&](FileSystem& files) { files.remove(path); });
}

}  // namespace triptych::command
