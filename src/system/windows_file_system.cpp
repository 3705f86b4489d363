#include <atomic>
#include <cstring>
#include <vector>

#include "src/system/windows_file.h"

namespace triptych::detail {
namespace {

using std::filesystem::path;

// NTFS has had these since Windows 10, but not every SDK names them. With them a name is free at
// once, though the file is still open.
constexpr auto kDispositionEx = static_cast<FILE_INFO_BY_HANDLE_CLASS>(21);
constexpr auto kRenameEx = static_cast<FILE_INFO_BY_HANDLE_CLASS>(22);
constexpr DWORD kDeleteAsPosix = 1 | 2, kReplaceAsPosix = 1 | 2;

constexpr DWORD kNotThroughLinks = FILE_FLAG_OPEN_REPARSE_POINT;
constexpr DWORD kReadAndWrite = GENERIC_READ | GENERIC_WRITE;

bool renameOpenFile(HANDLE file, const std::wstring& to, FILE_INFO_BY_HANDLE_CLASS how,
                    DWORD flags) {
  const std::size_t nameBytes = to.size() * sizeof(wchar_t);
  std::vector<char> request(sizeof(FILE_RENAME_INFO) + nameBytes);
  const auto length = static_cast<DWORD>(nameBytes);
  std::memcpy(request.data(), &flags, sizeof flags);
  std::memcpy(&request[offsetof(FILE_RENAME_INFO, FileNameLength)], &length, sizeof length);
  std::memcpy(&request[offsetof(FILE_RENAME_INFO, FileName)], to.data(), nameBytes);
  return SetFileInformationByHandle(file, how, request.data(),
                                    static_cast<DWORD>(request.size())) != 0;
}

/// Frees the name even if the file is open. Its readers read on.
bool removeName(const std::wstring& name) {
  const WindowsHandle file =
      openShared(name, DELETE, OPEN_EXISTING, kNotThroughLinks | FILE_FLAG_DELETE_ON_CLOSE);
  if (!file) return lastErrorIsMissing();
  DWORD flags = kDeleteAsPosix;
  if (SetFileInformationByHandle(file.get(), kDispositionEx, &flags, sizeof flags) != 0)
    return true;
  // It goes with its last handle, even if we are killed, and has another name until then.
  static std::atomic<unsigned> serial = 0;
  const std::wstring folder = name.substr(0, name.rfind(L'\\') + 1);
  const std::wstring aside = std::to_wstring(GetCurrentProcessId()) + L'-' +
                             std::to_wstring(GetTickCount64()) + L'-' + std::to_wstring(++serial);
  renameOpenFile(file.get(), folder + aside + L".deleted", FileRenameInfo, 0);
  return true;
}

/// Refuses a link, as POSIX does with O_NOFOLLOW.
WindowsHandle createEmpty(const std::wstring& name) {
  // Windows does not allow CREATE_ALWAYS with this flag.
  WindowsHandle file = openShared(name, kReadAndWrite, OPEN_ALWAYS, kNotThroughLinks);
  if (!file || GetLastError() != ERROR_ALREADY_EXISTS) return file;
  FILE_ATTRIBUTE_TAG_INFO kind{};
  GetFileInformationByHandleEx(file.get(), FileAttributeTagInfo, &kind, sizeof kind);
  if ((kind.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0)
    return SetEndOfFile(file.get()) != 0 ? std::move(file) : nullptr;
  file.reset();
  // One that is no link, such as a file in OneDrive, has to be written through its driver.
  if (!IsReparseTagNameSurrogate(kind.ReparseTag))
    return openShared(name, kReadAndWrite, CREATE_ALWAYS);
  SetLastError(ERROR_CANT_ACCESS_FILE);
  return nullptr;
}

std::string narrowed(const wchar_t* name) {
  char text[3 * MAX_PATH];
  const int length = WideCharToMultiByte(CP_UTF8, 0, name, -1, text, sizeof text, nullptr, nullptr);
  return length > 0 ? text : "";
}

class WindowsFileSystem : public FileSystem {
 public:
  std::unique_ptr<File> open(const path& file, OpenMode mode) override {
    const std::wstring name = extendedPath(file);
    WindowsHandle handle = mode == OpenMode::Read
                               ? openShared(name, GENERIC_READ, OPEN_EXISTING, kOrDirectory)
                           : mode == OpenMode::Append ? openShared(name, kReadAndWrite)
                                                      : createEmpty(name);
    if (!handle && mode != OpenMode::Create && lastErrorIsMissing()) return nullptr;
    // Opening "CON" or a pipe by mistake must not hang a worker.
    if (handle && GetFileType(handle.get()) == FILE_TYPE_DISK)
      return makeWindowsFile(std::move(handle), file);
    if (handle) SetLastError(ERROR_BAD_FILE_TYPE);
    throwLastError("open", file);
  }

  std::optional<FileStatus> status(const path& file) override {
    const std::wstring name = extendedPath(file);
    const WindowsHandle handle =
        openShared(name, FILE_READ_ATTRIBUTES, OPEN_EXISTING, kOrDirectory);
    if (handle) return statusOf(handle.get(), file);
    if (lastErrorIsMissing()) return std::nullopt;
    throwLastError("examine", file);
  }

  void rename(const path& from, const path& to) override {
    const std::wstring source = extendedPath(from), target = extendedPath(to);
    const WindowsHandle file = openShared(source, DELETE, OPEN_EXISTING, kNotThroughLinks);
    if (!file) throwLastError("rename", from);
    const auto replace = [&] { return renameOpenFile(file.get(), target, FileRenameInfo, TRUE); };
    if (renameOpenFile(file.get(), target, kRenameEx, kReplaceAsPosix) || replace()) return;
    // Someone has the target open. Should we die between these, the journal finishes the rename.
    const bool isOpen =
        GetLastError() == ERROR_ACCESS_DENIED || GetLastError() == ERROR_SHARING_VIOLATION;
    if (!isOpen || !removeName(target) || !replace()) throwLastError("rename", from);
  }

  void remove(const path& file) override {
    const std::wstring name = extendedPath(file);
    if (!removeName(name)) throwLastError("delete", file);
  }

  void setModified(const path& file, FileTime time) override {
    const std::wstring name = extendedPath(file);
    const WindowsHandle handle = openShared(name, FILE_WRITE_ATTRIBUTES);
    const FILETIME written = toSystemTime(time);
    if (!handle || SetFileTime(handle.get(), nullptr, nullptr, &written) == 0)
      throwLastError("touch", file);
  }

  void createDirectories(const path& directory) override {
    if (!makeWithParents(extendedPath(directory))) throwLastError("create", directory);
  }

  void list(const path& directory, const std::function<void(std::string_view)>& visit) override {
    std::wstring pattern = extendedPath(directory);
    pattern += pattern.ends_with(L'\\') ? L"*" : L"\\*";
    WIN32_FIND_DATAW entry{};
    HANDLE first = FindFirstFileExW(pattern.c_str(), FindExInfoBasic, &entry, FindExSearchNameMatch,
                                    nullptr, FIND_FIRST_EX_LARGE_FETCH);
    if (first == INVALID_HANDLE_VALUE && lastErrorIsMissing()) return;
    if (first == INVALID_HANDLE_VALUE) throwLastError("list", directory);
    const CHandle<void, FindClose> search(first);
    do {
      const bool isLink = (entry.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 &&
                          entry.dwReserved0 == IO_REPARSE_TAG_SYMLINK;
      if ((entry.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) == 0 && !isLink)
        visit(narrowed(entry.cFileName));
    } while (FindNextFileW(search.get(), &entry) != 0);
    if (GetLastError() != ERROR_NO_MORE_FILES) throwLastError("list", directory);
  }

 private:
  static constexpr DWORD kOrDirectory = FILE_FLAG_BACKUP_SEMANTICS;

  static bool makeWithParents(const std::wstring& name) {
    const auto make = [&] {
      return GetFileAttributesW(name.c_str()) != INVALID_FILE_ATTRIBUTES ||
             CreateDirectoryW(name.c_str(), nullptr) != 0 || GetLastError() == ERROR_ALREADY_EXISTS;
    };
    if (make()) return true;
    const std::size_t last = name.rfind(L'\\');
    constexpr std::size_t kLengthOfDrive = std::size(LR"(\\?\C:)") - 1;
    if (!lastErrorIsMissing() || last == std::wstring::npos || last <= kLengthOfDrive) return false;
    return makeWithParents(name.substr(0, last)) && make();
  }
};

}  // namespace
}  // namespace triptych::detail

std::shared_ptr<triptych::FileSystem> triptych::FileSystem::system() {
  return std::make_shared<detail::WindowsFileSystem>();
}
