#pragma once

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/scripted_server.h"

namespace triptych::test {

/// A `ScriptedServer` in a process of its own, so that its memory, threads and descriptors are not
/// counted as the loader's. Make it before any thread. It ends when this process does, at the
/// latest.
class ForkedServer {
 public:
  explicit ForkedServer(const ScriptedServer::Script& script) {
    int ends[2];
    child_ = ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? ::fork() : -1;
    if (child_ < 0) throw std::runtime_error("cannot fork");
    line_ = ends[child_ == 0 ? 0 : 1];
    ::close(ends[child_ == 0 ? 1 : 0]);
    if (child_ == 0) serveUntilHungUpOn(script);
    if (::read(line_, &port_, sizeof port_) != sizeof port_)
      throw std::runtime_error("the server did not start");
  }
  ForkedServer(const ForkedServer&) = delete;
  ForkedServer& operator=(const ForkedServer&) = delete;

  ~ForkedServer() {
    ::close(line_);
    ::waitpid(child_, nullptr, 0);
  }

  std::string url(std::string_view path) const { return concat("http://127.0.0.1:", port_, path); }

 private:
  [[noreturn]] void serveUntilHungUpOn(const ScriptedServer::Script& script) const {
    const ScriptedServer server(script);
    int port = server.port();
    const bool told = ::write(line_, &port, sizeof port) == sizeof port;
    ::_exit(told && ::read(line_, &port, sizeof port) == 0 ? 0 : 1);
  }

  pid_t child_ = 0;
  int line_ = -1;
  int port_ = 0;
};

}  // namespace triptych::test
