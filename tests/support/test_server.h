#pragma once

#include <memory>
#include <string>

#include "triptych/headers.h"

namespace triptych::test {

struct Reply {
  std::string body{};
  Headers headers{};
  int status = 200;
};

/// A well-behaved HTTP server on loopback (cpp-httplib) that counts requests. It answers 304 to a
/// matching If-None-Match or If-Modified-Since, and 404 to unknown paths. Thread-safe.
class TestServer {
 public:
  TestServer();
  ~TestServer();

  /// Returns the path's URL.
  std::string serve(const std::string& path, Reply reply);
  std::string url(const std::string& path) const;

  int requestCount() const;
  /// Of the latest request; empty if it had none.
  std::string lastHeader(const std::string& name) const;
  std::string lastTarget() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych::test
