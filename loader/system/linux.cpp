#include <sched.h>

#include <cstdlib>
#include <fstream>
#include <thread>
#include <vector>

#include "loader/system/posix_variants.h"
#include "loader/system/socket_headers.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

namespace fs = std::filesystem;

std::string firstLineOf(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

/// This process's cgroup and each one above it, since any of them may set the tightest limit.
std::vector<fs::path> cgroupDirectories(std::string_view controller) {
  std::vector<fs::path> directories;
  std::ifstream memberships("/proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::string_view group = line;
    takeUntil(group, ':');
    const std::string_view controllers = takeUntil(group, ':');  // Empty in version 2.
    if (!controllers.empty() && !contains(controllers, controller)) continue;
    directories.push_back(fs::path("/sys/fs/cgroup") / controllers);
    for (const std::string_view name : splitList(group, '/'))
      directories.push_back(directories.back() / name);
  }
  return directories;
}

}  // namespace

const char* trustedEnvironment(const char* name) { return ::secure_getenv(name); }

std::uint64_t usableMemoryBytes() {
  std::uint64_t bytes = memoryWithinResourceLimit();
  for (const fs::path& directory : cgroupDirectories("memory")) {
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      bytes = std::min(bytes,
                       parseNumber<std::uint64_t>(firstLineOf(directory / file)).value_or(bytes));
    }
  }
  return bytes;
}

int usableProcessors() {
  cpu_set_t allowed;
  std::int64_t count = ::sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : static_cast<int>(std::thread::hardware_concurrency());
  for (const fs::path& directory : cgroupDirectories("cpu")) {
    std::string line = firstLineOf(directory / "cpu.max");
    if (line.empty()) {
      line = concat(firstLineOf(directory / "cpu.cfs_quota_us"), ' ',
                    firstLineOf(directory / "cpu.cfs_period_us"));
    }
    std::string_view fields = line;
    const std::int64_t quota = parseNumber<std::int64_t>(takeUntil(fields, ' ')).value_or(0);
    const std::int64_t period = parseNumber<std::int64_t>(fields).value_or(0);
    if (quota > 0 && period > 0) count = std::min(count, (quota + period - 1) / period);
  }
  return std::max(1, static_cast<int>(count));
}

void setThreadBackground(bool background) {
  // Any other policy is the program's own choice.
  if (::sched_getscheduler(0) != (background ? SCHED_OTHER : SCHED_BATCH)) return;
  const sched_param noPriority{};
  ::sched_setscheduler(0, background ? SCHED_BATCH : SCHED_OTHER, &noPriority);
}

Socket openSocket(int family, int type, int protocol) {
  return ::socket(family, type | SOCK_CLOEXEC, protocol);
}

std::optional<std::chrono::milliseconds> silenceOn(Socket socket) {
  tcp_info info{};
  socklen_t length = sizeof info;
  // An emulated kernel may answer with zeros, and no real connection has a segment size of 0.
  if (::getsockopt(nativeSocket(socket), IPPROTO_TCP, TCP_INFO, &info, &length) != 0 ||
      info.tcpi_rcv_mss == 0)
    return std::nullopt;
  return std::chrono::milliseconds(info.tcpi_last_data_recv);
}

}  // namespace triptych::detail
