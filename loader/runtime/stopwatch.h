#pragma once

#include <chrono>
#include <mutex>
#include <optional>

namespace triptych::detail {

/// Adds up the time for which it has run. Thread-safe.
class Stopwatch {
 public:
  void setRunning(bool running) {
    const std::lock_guard lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    earlier_ += now - runsSince_.value_or(now);
    runsSince_ = running ? std::optional(now) : std::nullopt;
  }

  std::chrono::nanoseconds total() const {
    const std::lock_guard lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    return earlier_ + (now - runsSince_.value_or(now));
  }

 private:
  mutable std::mutex mutex_;
  std::chrono::nanoseconds earlier_{};
  std::optional<std::chrono::steady_clock::time_point> runsSince_;
};

}  // namespace triptych::detail
