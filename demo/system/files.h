#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <system_error>

#include "triptych/file_system.h"

// What `FileSystem` lacks. Above all, what that makes is private to the user, and output is not.
namespace triptych::command {

// To and from UTF-8, with forward slashes on every system.
inline std::filesystem::path pathOf(std::string_view text) {
  return std::u8string(text.begin(), text.end());
}
inline std::string textOf(const std::filesystem::path& path) {
  const std::u8string utf8 = path.u8string();
  std::string text(utf8.begin(), utf8.end());
  std::ranges::replace(text, static_cast<char>(std::filesystem::path::preferred_separator), '/');
  return text;
}

/// Runs `work` on the real file system.
inline std::error_code failureOf(const std::function<void(FileSystem&)>& work) {
  static const std::shared_ptr<FileSystem> files = FileSystem::system();
  try {
    work(*files);
    return {};
  } catch (const std::system_error& failure) {
    return failure.code();
  }
}

/// In a form that the standard library can open however long it is. The next five use it.
std::filesystem::path openablePath(const std::filesystem::path& path);

inline bool isFolder(const std::filesystem::path& path) {
  std::error_code missing;
  return std::filesystem::is_directory(openablePath(path), missing);
}
inline bool isSameFile(const std::filesystem::path& one, const std::filesystem::path& other) {
  std::error_code missing;
  return std::filesystem::equivalent(openablePath(one), openablePath(other), missing);
}
/// Of a link, its own.
inline std::filesystem::file_status kindOfFile(const std::filesystem::path& path) {
  std::error_code unknown;
  return std::filesystem::symlink_status(openablePath(path), unknown);
}
inline std::filesystem::directory_iterator entriesOf(const std::filesystem::path& folder,
                                                     std::error_code& failure) {
  return {openablePath(folder), failure};
}
template <class FileStream>
FileStream openStream(const std::filesystem::path& path) {
  return FileStream(openablePath(path), FileStream::binary);
}

std::error_code createFolders(const std::filesystem::path& folder);
std::error_code writeNewFile(const std::filesystem::path& path, ByteView bytes);
/// Leaves one that exists as it is.
std::error_code createFileIfMissing(const std::filesystem::path& path);
unsigned long processId();

/// Differs after any change to a regular file, even one that keeps its size and date. Empty for
/// anything else.
std::string changeStampOf(const std::filesystem::path& path);
/// In one case, where the system's file names ignore it.
std::string withSystemCaseFolded(std::string name);

/// It goes when the process does, however that ends. Failures throw `std::system_error`.
class TemporaryFile {
 public:
  static std::unique_ptr<TemporaryFile> create();
  virtual ~TemporaryFile() = default;

  /// Returns the count read, which is short only at the end.
  virtual std::size_t read(std::uint64_t offset, std::span<std::byte> out) = 0;
  virtual void write(std::uint64_t offset, std::span<const std::byte> bytes) = 0;
};

}  // namespace triptych::command
