#pragma once

#include <memory>
#include <string>

#include "triptych/bitmap.h"

namespace triptych::samples {

/// Paints some pictures and serves them on a free loopback port, so that demos need no internet.
class SampleServer {
 public:
  static constexpr int kPictureCount = 20;

  SampleServer();
  ~SampleServer();

  /// Any index has a URL of its own; the pictures repeat.
  std::string url(int index) const;
  /// A picture of this size, of up to 9,999 pixels a side, painted when it is asked for.
  std::string url(int index, Size size) const;
  std::string animationUrl() const;
  int requestCount() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych::samples
