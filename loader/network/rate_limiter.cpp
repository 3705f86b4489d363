#include "loader/network/rate_limiter.h"

#include "loader/runtime/guarded.h"
#include "src/support/text.h"

namespace triptych::detail {

using std::chrono::milliseconds;

RateLimiter::State& RateLimiter::stateOf(const std::string& origin) {
  if (const auto found = origins_.find(origin); found != origins_.end()) return found->second;
  if (origins_.size() >= sweepAt_) {
    const TimePoint now = options_.clock->now();
    std::erase_if(origins_, [now](const auto& entry) {
      return entry.second.throttle.isIdle(now) && now >= entry.second.closedUntil &&
             !entry.second.hold;
    });
    sweepAt_ = 64 + 2 * origins_.size();
  }
  return origins_.try_emplace(origin, options_.http).first->second;
}

Result<std::optional<std::uint64_t>> RateLimiter::tryAcquire(const std::string& origin) {
  State& state = stateOf(origin);
  const TimePoint now = options_.clock->now();
  if (now >= state.closedFrom && now < state.closedUntil) {
    const auto left = std::chrono::ceil<std::chrono::seconds>(state.closedUntil - now);
    return Error{ErrorKind::Http,
                 concat("the server answered HTTP ", state.closingStatus,
                        ", and is not to be asked for another ", left.count(), " s"),
                 state.closingStatus};
  }
  const milliseconds wait = state.throttle.timeToTurn(now);
  if (std::exchange(state.hasWaited, false) || wait == milliseconds(0))
    return std::optional(state.throttle.noteSent(now));
  hold(origin, options_.clock->beginWait(wait));
  state.hasWaited = true;
  return std::optional<std::uint64_t>();
}

void RateLimiter::noteAccepted(const std::string& origin, Attempt attempt) {
  State& state = stateOf(origin);
  if (!state.throttle.noteAccepted(attempt, options_.clock->now())) return;
  state.closedUntil = {};
  state.hasWaited = false;
  release(origin);
}

std::optional<milliseconds> RateLimiter::noteRefused(const std::string& origin, Attempt attempt,
                                                     int status,
                                                     std::optional<milliseconds> askedFor) {
  constexpr milliseconds kWaitForOtherAnswers(1000);
  State& state = stateOf(origin);
  const TimePoint now = options_.clock->now();
  const std::optional<milliseconds> pause = state.throttle.noteRefused(attempt, askedFor, now);
  // `maxRetryAfter` is about the server's demands: a small one does not rule out the usual retries.
  const milliseconds longestWait =
      askedFor ? options_.http.maxRetryAfter
               : std::max(options_.http.maxRetryAfter, HttpOptions().maxRetryAfter);
  if (pause > longestWait) {
    state.closedFrom = now;
    state.closedUntil = now + std::min(*pause, askedFor ? kLongestClosure : longestWait);
    state.closingStatus = status;
    // Those in flight may yet show that it is only these URLs, and a failed load cannot be taken
    // back.
    state.hasWaited = false;
    release(origin);
    if (downloads_.runningIn(origin) > 0) hold(origin, kWaitForOtherAnswers);
  } else if (pause > milliseconds(0)) {
    hold(origin, options_.clock->beginWait(*pause));
    state.hasWaited = true;
  }
  return pause;
}

void RateLimiter::hold(const std::string& origin, milliseconds wait) {
  std::optional<EventLoop::Timer>& timer = stateOf(origin).hold;
  if (timer && timer->due() >= SteadyClock::now() + wait) return;
  downloads_.setHeld(origin, false);  // In case there is no memory for the timer.
  timer.emplace(loop_, wait, [this, origin] { release(origin); });
  downloads_.setHeld(origin, true);
}

void RateLimiter::release(const std::string& origin) {
  if (std::optional<EventLoop::Timer>& timer = stateOf(origin).hold) {
    timer.reset();
    downloads_.setHeld(origin, false);
  }
}

}  // namespace triptych::detail
