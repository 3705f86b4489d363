#include <windows.h>

#include "demo/system/files.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throwTemporaryFailure() {
  throw std::system_error(static_cast<int>(GetLastError()), std::system_category(),
                          "cannot use a temporary file, which TMP can move");
}

class SelfDeletingFile : public TemporaryFile {
 public:
  SelfDeletingFile() {
    wchar_t folder[MAX_PATH + 1], name[MAX_PATH];
    if (GetTempPathW(MAX_PATH + 1, folder) == 0 || GetTempFileNameW(folder, L"tri", 0, name) == 0)
      throwTemporaryFailure();
    file_ = CreateFileW(name, GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ, nullptr, CREATE_ALWAYS,
                        FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, nullptr);
    if (file_ == INVALID_HANDLE_VALUE) throwTemporaryFailure();
  }
  SelfDeletingFile(const SelfDeletingFile&) = delete;
  SelfDeletingFile& operator=(const SelfDeletingFile&) = delete;
  ~SelfDeletingFile() override { CloseHandle(file_); }

  std::size_t read(std::uint64_t offset, std::span<std::byte> out) override {
    DWORD count = 0;
    seek(offset);
    if (ReadFile(file_, out.data(), static_cast<DWORD>(out.size()), &count, nullptr) == 0)
      throwTemporaryFailure();
    return count;
  }

  void write(std::uint64_t offset, std::span<const std::byte> bytes) override {
    DWORD count = 0;
    seek(offset);
    if (WriteFile(file_, bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr) == 0)
      throwTemporaryFailure();
  }

 private:
  void seek(std::uint64_t offset) const {
    LARGE_INTEGER place{};
    place.QuadPart = static_cast<LONGLONG>(offset);
    if (SetFilePointerEx(file_, place, nullptr, FILE_BEGIN) == 0) throwTemporaryFailure();
  }

  HANDLE file_ = INVALID_HANDLE_VALUE;
};

/// Null if it fails.
std::shared_ptr<void> openToExamine(const fs::path& path, DWORD disposition) {
  HANDLE file = CreateFileW(openablePath(path).c_str(), FILE_READ_ATTRIBUTES,
                            FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                            disposition, FILE_ATTRIBUTE_NORMAL, nullptr);
  return file == INVALID_HANDLE_VALUE ? nullptr : std::shared_ptr<void>(file, CloseHandle);
}

}  // namespace

fs::path openablePath(const fs::path& path) {
  std::error_code unknown;
  const std::wstring full = fs::absolute(path, unknown).make_preferred().native();
  if (full.size() < MAX_PATH - 12 || full.starts_with(LR"(\\?\)")) return path;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

// Here what `FileSystem` makes takes its folder's rights, as output should.
std::error_code createFolders(const fs::path& folder) {
  const std::error_code failure =
      failureOf([&](FileSystem& files) { files.createDirectories(folder); });
  const DWORD kind = GetFileAttributesW(openablePath(folder).c_str());
  return failure || (kind & FILE_ATTRIBUTE_DIRECTORY) != 0
             ? failure
             : std::make_error_code(std::errc::not_a_directory);
}

std::error_code writeNewFile(const fs::path& path, ByteView bytes) {
  return failureOf([&](FileSystem& files) { files.open(path, OpenMode::Create)->append(bytes); });
}

std::error_code createFileIfMissing(const fs::path& path) {
  if (openToExamine(path, OPEN_ALWAYS)) return {};
  return {static_cast<int>(GetLastError()), std::system_category()};
}

std::string changeStampOf(const fs::path& path) {
  const std::shared_ptr<void> file = openToExamine(path, OPEN_EXISTING);
  std::optional<FileStatus> status;
  FILE_BASIC_INFO times{};
  if (!file || GetFileType(file.get()) != FILE_TYPE_DISK ||
      failureOf([&](FileSystem& files) { status = files.status(path); }) || !status ||
      GetFileInformationByHandleEx(file.get(), FileBasicInfo, &times, sizeof times) == 0)
    return "";
  std::string stamp = std::to_string(times.LastWriteTime.QuadPart) + ' ' +
                      std::to_string(times.ChangeTime.QuadPart);
  for (const std::uint64_t number : {status->id, status->size})
    stamp += ' ' + std::to_string(number >> 32) + ' ' + std::to_string(number & 0xFFFF'FFFF);
  return stamp;
}

std::string withSystemCaseFolded(std::string name) {
  const auto length = static_cast<int>(name.size());
  std::wstring wide(name.size(), L'\0');
  wide.resize(static_cast<std::size_t>(
      MultiByteToWideChar(CP_UTF8, 0, name.data(), length, wide.data(), length)));
  CharLowerBuffW(wide.data(), static_cast<DWORD>(wide.size()));
  return textOf(wide);
}

unsigned long processId() { return GetCurrentProcessId(); }

std::unique_ptr<TemporaryFile> TemporaryFile::create() {
  return std::make_unique<SelfDeletingFile>();
}

}  // namespace triptych::command
