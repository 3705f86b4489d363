#pragma once

#include <chrono>

#include "triptych/export.h"

namespace triptych {

using TimePoint = std::chrono::sys_time<std::chrono::milliseconds>;

/// The time that decides freshness and expiry. This class is the system's clock; tests override it.
/// Overrides are called from several threads and must not call back into the library.
class TRIPTYCH_API Clock {
 public:
  virtual ~Clock() = default;

  virtual TimePoint now() const {
    return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
  }

  /// Told that a retry is to wait for `delay`; answers how much real time that takes.
  /// A test's clock can move itself forward and answer zero.
  virtual std::chrono::milliseconds beginWait(std::chrono::milliseconds delay) { return delay; }
};

}  // namespace triptych
