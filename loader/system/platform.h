#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>

#include "loader/http/ip_address.h"

struct sockaddr;  // NOLINT(readability-identifier-naming): the system's name.

// What the loader asks of the operating system, apart from files. system/ has the answers.
namespace triptych::detail {

/// Physical memory, or less if a cgroup, a job or a resource limit says so.
std::uint64_t usableMemoryBytes();
/// The processors that this process may run on, or fewer if a cgroup's quota says so.
int usableProcessors();

/// The first usable of the user's cache directories. It creates what is missing.
std::filesystem::path defaultCacheDirectory();

/// A background thread gets its full share of the processor, but waking it never preempts the
/// thread that woke it, which may be in the middle of drawing a frame.
void setThreadBackground(bool background);

std::optional<IpAddress> addressOf(const sockaddr& socketAddress);

using Socket = std::intptr_t;
inline constexpr Socket kNoSocket = -1;

/// One that child processes do not inherit, or `kNoSocket`.
Socket openSocket(int family, int type, int protocol);
int closeSocket(Socket socket);
/// Ends both directions, and leaves it open.
void breakSocket(Socket socket);

struct SocketEnds {
  IpAddress peer{};
  int peerPort = 0;
  int ownPort = 0;

  bool operator==(const SocketEnds&) const = default;
};

/// Nothing unless it is connected.
std::optional<SocketEnds> endsOf(Socket socket);
/// How long ago data last came, if the system keeps track.
std::optional<std::chrono::milliseconds> silenceOn(Socket socket);

}  // namespace triptych::detail
