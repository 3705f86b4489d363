#pragma once

#include <windows.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "src/support/c_handle.h"
#include "triptych/file_system.h"

namespace triptych::detail {

using WindowsHandle = CHandle<void, CloseHandle>;

/// In the form that has no limit of 260 characters.
std::wstring extendedPath(const std::filesystem::path& path);

/// Null on failure. Others may still read, write, rename and delete the file, as on POSIX. One that
/// is pending deletion counts as missing.
WindowsHandle openShared(const std::wstring& path, DWORD access, DWORD disposition = OPEN_EXISTING,
                         DWORD flags = 0);

bool lastErrorIsMissing();
[[noreturn]] void throwLastError(std::string_view action, const std::filesystem::path& file);

/// `shortId` is the 64-bit id that the file system gave. Where that is none, or 0 or all ones, as
/// on ReFS, the 128-bit id is folded into its place.
std::optional<std::uint64_t> idOf(HANDLE file, std::optional<std::uint64_t> shortId);
FileStatus statusOf(HANDLE file, const std::filesystem::path& name);
FILETIME toSystemTime(FileTime time);
OVERLAPPED atOffset(std::uint64_t offset);

}  // namespace triptych::detail
