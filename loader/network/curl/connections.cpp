#include "loader/network/curl/connections.h"

#include "loader/runtime/guarded.h"

namespace triptych::detail {

std::chrono::milliseconds Connection::silence(SteadyTime now) const {
  const auto withoutProgress = std::chrono::floor<std::chrono::milliseconds>(now - lastProgress);
  return std::min(withoutProgress, silenceOn(socket).value_or(withoutProgress));
}

void Connection::shutDown() {
  if (socket != kNoSocket && !isShutDown) breakSocket(socket);
  isShutDown = true;
}

Socket Connections::open(int family, int type, int protocol) noexcept {
  const Socket socket = openSocket(family, type, protocol);
  const auto note = [&] { open_[socket] = std::make_shared<Connection>(Connection{socket}); };
  if (socket == kNoSocket || unlessOutOfMemory(note)) return socket;
  closeSocket(socket);
  return kNoSocket;
}

int Connections::close(Socket socket) noexcept {
  if (const auto closed = open_.extract(socket)) closed.mapped()->socket = kNoSocket;
  return closeSocket(socket);
}

std::shared_ptr<Connection> Connections::find(const SocketEnds& ends) {
  for (const auto& [socket, connection] : open_) {
    if (!connection->ends) connection->ends = endsOf(socket);
    if (connection->ends == ends) return connection;
  }
  return nullptr;
}

void Connections::shutDownIdle(SteadyTime now, std::chrono::milliseconds leastSilence) {
  for (const auto& [socket, connection] : open_) {
    const bool isIdle = connection->hasAnswered && connection.use_count() == 1;
    if (isIdle && connection->silence(now) >= leastSilence) connection->shutDown();
  }
}

// Before version 8, libcurl closes any connection whose last stream is cancelled.
void Connections::shutDownAbandoned() {
  constexpr std::uint64_t kMostBytesWaitedOut = std::uint64_t{256} << 10;
  for (const auto& [socket, connection] : open_) {
    if (connection.use_count() == 1 && connection->abandonedBytes > kMostBytesWaitedOut)
      connection->shutDown();
  }
}

}  // namespace triptych::detail
