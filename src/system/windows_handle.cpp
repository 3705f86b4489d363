#include "src/system/windows_handle.h"

#include <algorithm>
#include <system_error>

#include "src/support/text.h"
#include "src/support/utf8_path.h"
#include "src/system/windows_module.h"

namespace triptych::detail {
namespace {

using Ticks = std::chrono::duration<std::int64_t, std::ratio<1, 10'000'000>>;
constexpr Ticks kFrom1601To1970 = std::chrono::seconds(11'644'473'600);

// Files may bear dates that nanoseconds cannot hold.
FileTime toFileTime(LARGE_INTEGER time) {
  constexpr Ticks kFurthest = std::chrono::floor<Ticks>(FileTime::duration::max());
  return FileTime(std::clamp(Ticks(time.QuadPart) - kFrom1601To1970, -kFurthest, kFurthest));
}

// The Win32 calls that give it also ask about the volume, which can take far longer.
bool queryFileId(HANDLE file, std::uint64_t& id) {
  constexpr int kFileInternalInformation = 6;
  static const auto query = reinterpret_cast<LONG(NTAPI*)(HANDLE, void*, void*, ULONG, int)>(
      functionIn(GetModuleHandleW(L"ntdll.dll"), "NtQueryInformationFile"));
  ULONG_PTR statusBlock[2]{};
  if (query(file, statusBlock, &id, sizeof id, kFileInternalInformation) >= 0) return true;
  SetLastError(ERROR_NOT_SUPPORTED);
  return false;
}

}  // namespace

std::wstring extendedPath(const std::filesystem::path& path) {
  if (path.native().starts_with(LR"(\\?\)")) {
    std::wstring given = path.native();
    std::ranges::replace(given, L'/', L'\\');
    return given;
  }
  std::wstring full(GetFullPathNameW(path.c_str(), 0, nullptr, nullptr), L'\0');
  const DWORD length =
      GetFullPathNameW(path.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr);
  full.resize(length < full.size() ? length : 0);
  if (full.empty() || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

WindowsHandle openShared(const std::wstring& path, DWORD access, DWORD disposition, DWORD flags) {
  // Virus scanners and indexers open files for a moment, and do not share them.
  constexpr DWORD kLongestPauseMillis = 128;
  for (DWORD pause = 1;; pause *= 2) {
    HANDLE file =
        CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    nullptr, disposition, flags, nullptr);
    if (file != INVALID_HANDLE_VALUE) return WindowsHandle(file);
    if (GetLastError() != ERROR_SHARING_VIOLATION || pause > kLongestPauseMillis) return nullptr;
    Sleep(pause);
  }
}

bool lastErrorIsMissing() {
  return GetLastError() == ERROR_FILE_NOT_FOUND || GetLastError() == ERROR_PATH_NOT_FOUND;
}

void throwLastError(std::string_view action, const std::filesystem::path& file) {
  const auto code = static_cast<int>(GetLastError());
  throw std::system_error(code, std::system_category(),
                          concat("cannot ", action, ' ', utf8Of(file)));
}

FileStatus statusOf(HANDLE file, const std::filesystem::path& name) {
  FILE_BASIC_INFO times{};
  FILE_STANDARD_INFO sizes{};
  std::uint64_t id = 0;
  if (GetFileInformationByHandleEx(file, FileBasicInfo, &times, sizeof times) == 0 ||
      GetFileInformationByHandleEx(file, FileStandardInfo, &sizes, sizeof sizes) == 0 ||
      !queryFileId(file, id))
    throwLastError("examine", name);
  return {static_cast<std::uint64_t>(sizes.EndOfFile.QuadPart), id,
          toFileTime(times.LastWriteTime)};
}

FILETIME toSystemTime(FileTime time) {
  const Ticks ticks = std::chrono::floor<Ticks>(time.time_since_epoch()) + kFrom1601To1970;
  return {static_cast<DWORD>(ticks.count()), static_cast<DWORD>(ticks.count() >> 32)};
}

OVERLAPPED atOffset(std::uint64_t offset) {
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(offset);
  place.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return place;
}

}  // namespace triptych::detail
