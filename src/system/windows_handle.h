#pragma once

#include <windows.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "src/support/c_handle.h"
#include "triptych/file_system.h"

namespace triptych::detail {

using WindowsHandle = CHandle<void, CloseHandle>;

/// In the form that has no limit of 260 characters.
std::wstring extendedPath(const std::filesystem::path& path);

/// Null on failure. Others may still read, write, rename and delete the file, as on POSIX.
WindowsHandle openShared(const std::wstring& path, DWORD access, DWORD disposition = OPEN_EXISTING,
                         DWORD flags = 0);

bool lastErrorIsMissing();
[[noreturn]] void throwLastError(std::string_view action, const std::filesystem::path& file);

FileStatus statusOf(HANDLE file, const std::filesystem::path& name);
FILETIME toSystemTime(FileTime time);
OVERLAPPED atOffset(std::uint64_t offset);

}  // namespace triptych::detail
