#include "loader/system/socket_headers.h"
// It needs the one above.
#include <shlobj.h>

#include <algorithm>
#include <bit>
#include <system_error>
#include <thread>

#include "src/support/c_handle.h"
#include "triptych/file_system.h"

namespace triptych::detail {
namespace {

namespace fs = std::filesystem;

fs::path environmentPath(const wchar_t* name) {
  std::wstring value(GetEnvironmentVariableW(name, nullptr, 0), L'\0');
  value.resize(GetEnvironmentVariableW(name, value.data(), static_cast<DWORD>(value.size())));
  return fs::path(value).has_root_directory() ? fs::path(value) : fs::path();
}

fs::path localAppData() {
  wchar_t* folder = nullptr;
  const HRESULT status = SHGetKnownFolderPath(FOLDERID_LocalAppData, 0, nullptr, &folder);
  const CHandle<void, CoTaskMemFree> owner(folder);
  return SUCCEEDED(status) ? fs::path(folder) : fs::path();
}

bool makeUsable(const fs::path& directory) {
  try {
    FileSystem::system()->createDirectories(directory);
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace

std::uint64_t usableMemoryBytes() {
  MEMORYSTATUSEX memory{};
  memory.dwLength = sizeof memory;
  GlobalMemoryStatusEx(&memory);
  std::uint64_t bytes = std::min(memory.ullTotalPhys, memory.ullTotalVirtual);
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr);
  const DWORD limits = job.BasicLimitInformation.LimitFlags;
  if ((limits & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0)
    bytes = std::min<std::uint64_t>(bytes, job.ProcessMemoryLimit);
  if ((limits & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0)
    bytes = std::min<std::uint64_t>(bytes, job.JobMemoryLimit);
  return bytes;
}

int usableProcessors() {
  DWORD_PTR allowed = 0, all = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
  return allowed != 0 ? std::popcount(allowed)
                      : std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

fs::path defaultCacheDirectory() {
  for (const auto parentOf : {+[] { return environmentPath(L"LOCALAPPDATA"); }, localAppData,
                              +[] { return environmentPath(L"TEMP"); }}) {
    const fs::path parent = parentOf();
    if (!parent.empty() && makeUsable(parent / "triptych")) return parent / "triptych";
  }
  return {};
}

// It is the boost of a thread that wakes that would put it ahead of the one that woke it.
void setThreadBackground(bool background) {
  SetThreadPriorityBoost(GetCurrentThread(), background);
}

Socket openSocket(int family, int type, int protocol) {
  return static_cast<Socket>(WSASocketW(family, type, protocol, nullptr, 0,
                                        WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT));
}

int closeSocket(Socket socket) { return closesocket(nativeSocket(socket)); }

void breakSocket(Socket socket) { shutdown(nativeSocket(socket), SD_BOTH); }

std::optional<std::chrono::milliseconds> silenceOn(Socket /*socket*/) { return std::nullopt; }

}  // namespace triptych::detail
