#include "loader/http/throttle.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace triptych::detail {
namespace {

constexpr double kCutTo = 0.85;
// In requests a second.
constexpr double kLeastRate = 0.5;
constexpr double kLeastFirstRate = 4;
constexpr double kLowRate = 10;  // Below it, waiting for several refusals would take seconds.
constexpr double kAsGoodAsUnlimited = 2000;
// The rate that was refused is tried again after this long, and at least this many requests.
constexpr double kSecondsToRegain = 4;
constexpr double kRequestsToRegain = 20;
constexpr std::chrono::minutes kLapse(1);
constexpr int kMostDoublingsForRetries = 3;

}  // namespace

Throttle::Span Throttle::gap() const {
  const double ceiling = options_.maxRequestsPerSecond;
  return std::chrono::duration<double>(
      std::max(limit_ ? 1 / limit_->rate : 0, ceiling > 0 ? std::min(1 / ceiling, 1e7) : 0));
}

std::chrono::milliseconds Throttle::timeToTurn(TimePoint now) {
  if (limit_ && now >= limit_->lapsesAt) {
    limit_.reset();
    history_.forgetRefusals();
  }
  // A clock that was set back must not make it longer than one gap.
  const Span left = std::clamp<Span>(lastTurn_ + gap() - now, Span(0), gap());
  const auto wait = std::chrono::ceil<std::chrono::milliseconds>(left);
  if (wait.count() > 0) waitEndsAt_ = now + wait;
  return wait;
}

std::uint64_t Throttle::noteSent(TimePoint now) {
  // Waits are rounded up and timers are late. Unless that time is made up, the rate falls short.
  constexpr Span kRounding(2), kLongestTick(16);  // Windows's timers tick at 15.6 ms.
  if (const std::optional<TimePoint> due = std::exchange(waitEndsAt_, std::nullopt)) {
    const Span late = now - *due;
    timerLateness_ = late > Span(0) && late <= kLongestTick ? late : Span(0);
  }
  lastTurn_ = std::clamp<Instant>(lastTurn_ + gap(), now - kRounding - timerLateness_, now);
  return ++sent_;
}

double Throttle::acceptedInLastSecond(TimePoint now) {
  constexpr std::chrono::seconds kSecond(1);
  if (now < secondStart_ || now >= secondStart_ + 2 * kSecond) {
    secondStart_ = now;
    inThisSecond_ = inSecondBefore_ = 0;
  } else if (now >= secondStart_ + kSecond) {
    secondStart_ += kSecond;
    inSecondBefore_ = std::exchange(inThisSecond_, 0);
  }
  return inThisSecond_ + inSecondBefore_ * (1 - Span(now - secondStart_) / kSecond);
}

// At a rate that it has taken before, one or two are a server's bad luck, which going slowly would
// not mend.
int Throttle::refusalsForACut() const {
  const bool isUntriedRate = limit_ && limit_->refusedRate && limit_->rate >= *limit_->refusedRate;
  return isUntriedRate || (limit_ && limit_->rate < kLowRate) ? 1 : 3;
}

void Throttle::cutRate(TimePoint now) {
  if (!limit_) {
    limit_ = {std::max(kLeastFirstRate, kCutTo * acceptedInLastSecond(now))};
  } else {
    const double refused =
        std::clamp(acceptedInLastSecond(now) + 1, limit_->rate / 2, limit_->rate);
    limit_->refusedRate = std::max(kLeastRate / kCutTo, refused);
    limit_->rate = kCutTo * *limit_->refusedRate;
  }
  limit_->sentBeforeCut = sent_;
  limit_->acceptedSinceCut = 0;
  limit_->lapsesAt = now + kLapse;
}

void Throttle::raiseRate() {
  Limit& limit = *limit_;
  ++limit.acceptedSinceCut;
  if (limit.refusedRate) {
    const double span = std::max(kRequestsToRegain, kSecondsToRegain * *limit.refusedRate);
    const double progress = static_cast<double>(limit.acceptedSinceCut) / span;
    limit.rate = *limit.refusedRate * (1 + (1 - kCutTo) * std::pow(progress - 1, 3));
  } else {
    limit.rate += 1;
  }
  if (limit.rate >= kAsGoodAsUnlimited) limit_.reset();
}

bool Throttle::noteAccepted(Attempt attempt, TimePoint now) {
  acceptedInLastSecond(now);
  ++inThisSecond_;
  const bool wasTakingNothing = history_.isTakingNothing();
  const std::uint64_t sentBeforeCut = limit_ ? limit_->sentBeforeCut : 0;
  const int refusals = history_.noteAccepted(attempt, sentBeforeCut);
  const bool hasReopened = limit_ && wasTakingNothing && !history_.isTakingNothing();
  const bool wasNeverClosed = hasReopened && attempt.number <= limit_->sentBeforePause;
  if (hasReopened) limit_->pausesInARow = 0;
  if (wasNeverClosed && !limit_->refusedRate) limit_.reset();

  if (refusals >= refusalsForACut()) {
    cutRate(now);
  } else if (limit_ && attempt.number > sentBeforeCut) {
    raiseRate();
  }
  return wasNeverClosed;
}

std::optional<std::chrono::milliseconds> Throttle::noteRefused(
    Attempt attempt, std::optional<std::chrono::milliseconds> askedFor, TimePoint now) {
  using std::chrono::milliseconds;
  const bool statesWait = askedFor > milliseconds(0);
  if (!history_.noteRefused(attempt, statesWait)) {
    // It says nothing new of the origin, but must not use up its tries while that takes nothing.
    return history_.isTakingNothing() && !statesWait ? std::optional(milliseconds(0))
                                                     : std::nullopt;
  }
  milliseconds pause(0);
  if (!limit_) cutRate(now);
  // Otherwise it was already on its way.
  if (attempt.number > limit_->sentBeforePause) {
    limit_->sentBeforePause = sent_;
    const auto first =
        std::clamp<milliseconds>(options_.retryDelay, milliseconds(1), std::chrono::hours(1));
    // A URL that is refused once more may be one that always is, so only new ones lead to long
    // pauses.
    const int mostDoublings = attempt.firstRefused ? kMostDoublingsForRetries : 20;
    pause = first * (1 << std::min(limit_->pausesInARow, mostDoublings));
    if (limit_->pausesInARow < mostDoublings) ++limit_->pausesInARow;
  }
  if (statesWait) pause = *askedFor;
  limit_->lapsesAt =
      std::max(limit_->lapsesAt, now + std::min(pause, options_.maxRetryAfter) + kLapse);
  return pause;
}

bool Throttle::isIdle(TimePoint now) const {
  return (!limit_ || now >= limit_->lapsesAt) &&
         now > std::max<Instant>(lastTurn_ + gap(), secondStart_) + std::chrono::seconds(2);
}

}  // namespace triptych::detail
