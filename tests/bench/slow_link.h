#pragma once

#include <atomic>
#include <chrono>
#include <string_view>
#include <thread>

namespace triptych::test {

/// A slow link under real TCP, made of a tunnel device. It needs a network namespace of its own.
///
/// Servers listen at `kServerAddress`, on ports from `kFirstPort` to `kLastPort`, and are reached
/// at `kAddress`. What they send shares one queue, which drops what would wait over 100 ms.
class SlowLink {
 public:
  static constexpr std::string_view kServerAddress = "10.9.0.1", kAddress = "10.9.0.2";
  static constexpr int kFirstPort = 8400, kLastPort = 8419;

  SlowLink(double bytesPerSecond, std::chrono::duration<double> roundTrip);
  SlowLink(const SlowLink&) = delete;
  SlowLink& operator=(const SlowLink&) = delete;
  ~SlowLink();

  /// From the servers, with the packets' headers.
  std::uint64_t bytesCarried() const { return bytesCarried_; }

 private:
  void carry(const std::stop_token& stop);

  const double bytesPerSecond_;
  const std::chrono::duration<double> roundTrip_;
  int device_;
  std::atomic<std::uint64_t> bytesCarried_ = 0;
  std::jthread thread_;
};

}  // namespace triptych::test
