#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tests/support/process.h"

namespace triptych::test {

/// Real nginx on a free loopback port, serving `root()`, for as long as this object lives.
class Nginx {
 public:
  struct Setup {
    bool tls = false;    ///< With a certificate of its own.
    std::string http{};  ///< Further directives for these two blocks.
    std::string server{};
    bool http2 = true;
    std::string certifiedAs = "IP:127.0.0.1";
  };

  static bool isInstalled() { return !findProgram("nginx").empty(); }

  explicit Nginx(const Setup& setup);
  Nginx(const Nginx&) = delete;
  Nginx& operator=(const Nginx&) = delete;
  ~Nginx() { stop(); }

  int port() const { return port_; }
  fs::path root() const { return files_ / "www"; }
  fs::path certificate() const { return files_ / "certificate.pem"; }
  std::string url(std::string_view path) const {
    return concat(tls_ ? "https" : "http", "://127.0.0.1:", port_, path);
  }

  /// Stops the server, and returns a line for each request: "<protocol> <status> <connection>".
  std::vector<std::string> stopAndReadLog();

 private:
  void stop();

  ScratchDirectory files_;
  bool tls_;
  int port_ = 0;
  std::optional<Process> process_;
};

}  // namespace triptych::test
