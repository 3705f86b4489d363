#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "loader/http/refusal_history.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

/// How fast one origin may be asked. It is told the time, and does no waiting itself.
///
/// Once it is the origin that refuses, it does as TCP does with a link: it cuts the rate to a
/// little under what was being accepted, lingers about the rate that was refused, and then speeds
/// up. After a minute with no such refusal there is no limit left.
class Throttle {
 public:
  /// `options` must outlive it.
  explicit Throttle(const HttpOptions& options) : options_(options) {}

  /// How long the next request has to wait for its turn.
  std::chrono::milliseconds timeToTurn(TimePoint now);

  /// Returns the request's number.
  std::uint64_t noteSent(TimePoint now);
  /// Returns whether this shows that the origin need not be left alone after all.
  bool noteAccepted(Attempt attempt, TimePoint now);
  /// Returns how long nothing at all is to be sent, or nothing if only that URL is refused.
  std::optional<std::chrono::milliseconds> noteRefused(
      Attempt attempt, std::optional<std::chrono::milliseconds> askedFor, TimePoint now);

  bool isTakingNothing() const { return history_.isTakingNothing(); }
  bool hasLimit() const { return limit_.has_value(); }
  std::uint64_t acceptedCount() const { return history_.acceptedCount(); }
  /// Whether a new throttle would do as well.
  bool isIdle(TimePoint now) const;

 private:
  using Span = std::chrono::duration<double, std::milli>;
  using Instant = std::chrono::sys_time<Span>;

  /// What is known of an origin that has refused.
  struct Limit {
    double rate;                          // Requests a second.
    std::optional<double> refusedRate{};  // Unknown until it refuses requests that were paced.
    std::uint64_t sentBeforeCut = 0;
    std::uint64_t acceptedSinceCut = 0;
    std::uint64_t sentBeforePause = 0;
    int pausesInARow = 0;
    TimePoint lapsesAt{};
  };

  Span gap() const;
  double acceptedInLastSecond(TimePoint now);
  int refusalsForACut() const;
  void cutRate(TimePoint now);
  void raiseRate();

  const HttpOptions& options_;
  RefusalHistory history_;
  std::optional<Limit> limit_;
  Instant lastTurn_{};
  std::optional<TimePoint> waitEndsAt_;
  Span timerLateness_{};  // At the end of the last wait.
  std::uint64_t sent_ = 0;

  TimePoint secondStart_{};
  double inThisSecond_ = 0;
  double inSecondBefore_ = 0;
};

}  // namespace triptych::detail
