#pragma once

#include <memory>
#include <string>

namespace triptych::samples {

/// Paints some pictures and serves them on a free loopback port, so that demos need no internet.
class SampleServer {
 public:
  static constexpr int kPictureCount = 20;

  SampleServer();
  ~SampleServer();

  /// Any index has a URL of its own; the pictures repeat.
  std::string url(int index) const;
  int requestCount() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych::samples
