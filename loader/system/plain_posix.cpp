#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "loader/system/posix_variants.h"
#include "loader/system/socket_headers.h"

namespace triptych::detail {

const char* trustedEnvironment(const char* name) {
  return ::getuid() == ::geteuid() && ::getgid() == ::getegid() ? std::getenv(name) : nullptr;
}

std::uint64_t usableMemoryBytes() { return memoryWithinResourceLimit(); }

int usableProcessors() {
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void setThreadBackground(bool /*background*/) {}

Socket openSocket(int family, int type, int protocol) {
  const int socket = ::socket(family, type, protocol);
  if (socket >= 0) ::fcntl(socket, F_SETFD, FD_CLOEXEC);
  return socket;
}

std::optional<std::chrono::milliseconds> silenceOn(Socket /*socket*/) { return std::nullopt; }

}  // namespace triptych::detail
