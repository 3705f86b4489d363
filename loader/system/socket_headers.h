#pragma once

#include "loader/system/platform.h"

// Winsock and POSIX agree on most calls, but not on where they are declared.
#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>
#else
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#endif

namespace triptych::detail {

inline auto nativeSocket(Socket socket) { return static_cast<decltype(::socket(0, 0, 0))>(socket); }

}  // namespace triptych::detail
