#pragma once

#include <chrono>
#include <memory>
#include <unordered_map>

#include "loader/system/platform.h"

namespace triptych::detail {

using SteadyTime = std::chrono::steady_clock::time_point;

/// What libcurl does not tell about one of its connections.
struct Connection {
  Socket socket = kNoSocket;  ///< Until it is closed.
  std::optional<SocketEnds> ends{};
  /// When any response on it last made progress.
  SteadyTime lastProgress{};
  /// The first request that was sent since then, even if it has been cancelled.
  std::optional<SteadyTime> unansweredSince{};
  bool hasAnswered = false;
  bool isMultiplexed = false;
  bool isShutDown = false;
  std::uint64_t lastBodyBytes = 0;
  /// What cancelled streams had yet to bring, since one was last read to its end.
  std::uint64_t abandonedBytes = 0;

  /// How long not a byte has come, of a response or anything else.
  std::chrono::milliseconds silence(SteadyTime now) const;
  /// Breaks it, which is the only way to make libcurl drop one connection from its pool.
  void shutDown();
};

/// The sockets of one multi handle, which it must outlive. Only for the network thread.
class Connections {
 public:
  Socket open(int family, int type, int protocol) noexcept;
  int close(Socket socket) noexcept;
  /// Null if it is not known.
  std::shared_ptr<Connection> find(const SocketEnds& ends);
  /// What killed one connection has most likely killed those that are idle.
  void shutDownIdle(SteadyTime now, std::chrono::milliseconds leastSilence);
  /// Those that are unused, and whose next answer would wait behind much that has been cancelled.
  void shutDownAbandoned();

 private:
  std::unordered_map<Socket, std::shared_ptr<Connection>> open_;
};

}  // namespace triptych::detail
