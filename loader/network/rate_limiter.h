#pragma once

#include <unordered_map>

#include "loader/http/throttle.h"
#include "loader/runtime/event_loop.h"
#include "loader/runtime/work_queue.h"

namespace triptych::detail {

/// One mistaken `Retry-After` must not shut a program out for days.
inline constexpr std::chrono::milliseconds kLongestClosure = std::chrono::hours(1);

/// Holds each origin's downloads in their queue for as long as its `Throttle` says.
class RateLimiter {
 public:
  RateLimiter(const LoaderOptions& options, EventLoop& loop, WorkQueue& downloads)
      : options_(options), loop_(loop), downloads_(downloads) {}

  /// The number of a request that may go now, or nothing if it is to queue again. An error while
  /// the origin is not to be asked for longer than a load would wait.
  Result<std::optional<std::uint64_t>> tryAcquire(const std::string& origin);

  void noteAccepted(const std::string& origin, Attempt attempt);
  /// Returns how long the origin is now left alone, or nothing if only that URL is refused.
  std::optional<std::chrono::milliseconds> noteRefused(
      const std::string& origin, Attempt attempt, int status,
      std::optional<std::chrono::milliseconds> askedFor);

  const Throttle& throttleOf(const std::string& origin) { return stateOf(origin).throttle; }

 private:
  struct State {
    explicit State(const HttpOptions& options) : throttle(options) {}

    Throttle throttle;
    TimePoint closedFrom{}, closedUntil{};
    int closingStatus = 0;
    /// The turn has come, even if the program's clock has not moved.
    bool hasWaited = false;
    std::optional<EventLoop::Timer> hold;
  };

  State& stateOf(const std::string& origin);
  /// For at least this much real time.
  void hold(const std::string& origin, std::chrono::milliseconds wait);
  void release(const std::string& origin);

  const LoaderOptions& options_;
  EventLoop& loop_;
  WorkQueue& downloads_;
  std::unordered_map<std::string, State> origins_;
  std::size_t sweepAt_ = 0;
};

}  // namespace triptych::detail
