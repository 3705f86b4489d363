#include "src/system/windows_handle.h"

#include <algorithm>
#include <array>
#include <bit>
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

template <class Function>
Function* nativeFunction(const char* name) {
  return reinterpret_cast<Function*>(functionIn(GetModuleHandleW(L"ntdll.dll"), name));
}

// The Win32 calls that give it also ask about the volume, which can take far longer.
std::optional<std::uint64_t> shortIdOf(HANDLE file) {
  constexpr int kFileInternalInformation = 6;
  static const auto query =
      nativeFunction<LONG NTAPI(HANDLE, void*, void*, ULONG, int)>("NtQueryInformationFile");
  ULONG_PTR statusBlock[2]{};
  std::uint64_t id = 0;
  if (query(file, statusBlock, &id, sizeof id, kFileInternalInformation) < 0) return std::nullopt;
  return id;
}

}  // namespace

std::optional<std::uint64_t> idOf(HANDLE file, std::optional<std::uint64_t> shortId) {
  if (shortId && *shortId != 0 && *shortId != ~std::uint64_t{0}) return shortId;
  FILE_ID_INFO info{};
  if (GetFileInformationByHandleEx(file, FileIdInfo, &info, sizeof info) == 0) return shortId;
  const auto [low, high] = std::bit_cast<std::array<std::uint64_t, 2>>(info.FileId);
  // The factor is odd, so ids that differ in only one half stay different.
  return low ^ (high * 0x9E37'79B9'7F4A'7C15U);
}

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
  constexpr DWORD kLongestPauseMillis = 128, kStatusDeletePending = 0xC0000056;
  static const auto lastStatus = nativeFunction<DWORD NTAPI()>("RtlGetLastNtStatus");
  for (DWORD pause = 1;; pause *= 2) {
    HANDLE file =
        CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    nullptr, disposition, flags, nullptr);
    if (file != INVALID_HANDLE_VALUE) return WindowsHandle(file);
    // A file that was deleted while open keeps its name, and Win32 says only that access is denied.
    if (GetLastError() == ERROR_ACCESS_DENIED && lastStatus() == kStatusDeletePending)
      SetLastError(disposition == OPEN_EXISTING ? ERROR_FILE_NOT_FOUND : ERROR_DELETE_PENDING);
    // Both pass: virus scanners and indexers open files for a moment, and may not share them.
    const bool mayPass =
        GetLastError() == ERROR_SHARING_VIOLATION || GetLastError() == ERROR_DELETE_PENDING;
    if (!mayPass || pause > kLongestPauseMillis) return nullptr;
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
  const std::optional<std::uint64_t> id = idOf(file, shortIdOf(file));
  if (!id || GetFileInformationByHandleEx(file, FileBasicInfo, &times, sizeof times) == 0 ||
      GetFileInformationByHandleEx(file, FileStandardInfo, &sizes, sizeof sizes) == 0)
    throwLastError("examine", name);
  return {static_cast<std::uint64_t>(sizes.EndOfFile.QuadPart), *id,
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
