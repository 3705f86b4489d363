// What a download does with a response: finish, follow a redirect, answer a challenge, or retry.

#include "loader/http/header_fields.h"
#include "loader/http/retry_policy.h"
#include "loader/network/download.h"

namespace triptych::detail {

void Download::onFailure(Response response) {
  hasBroken_ = true;
  if (waitToRetry(*response.failure)) return keepOnlyResumable();
  // A stale copy, if there is one, is better than a part.
  if (!response.body.bytes || parameters_.cached) return finish(*response.failure);
  resumable_.reset();
  finish(std::move(response));
}

void Download::onStatus(Response response) {
  const auto& [status, headers, multiplexed] = response.head;
  const TimePoint received = response.record.received;
  if (response.wentToSink) {
    isSinkFilled_ = true;
    return handlers_.onSinkFilled();
  }
  if (!response.rangeRejected && (status == 200 || (status == 304 && conditional_)))
    return finish(std::move(response));
  keepOnlyResumable();
  if (response.rangeRejected) return enqueue();
  if (isRedirect(status) && findHeader(headers, "Location"))
    return followRedirect(std::move(response));
  if (status == 401 && !redirects_.hasLeftOrigin() && authenticator_.canAnswer(headers))
    return enqueue();

  const Error failure{ErrorKind::Http, concat("the server answered HTTP ", status), status};
  if (isRefusal(response.head)) return onRefused(failure, retryAfter(headers, received));
  if (isGone(status)) {
    const auto stated = statedLifetime(headers, received).value_or(std::chrono::years(1));
    failsUntil_ = received + std::min<Duration>(options().notFoundLifetime, stated);
  }
  if (!waitToRetry(failure)) finish(failure);
}

void Download::followRedirect(Response response) {
  const Result<void> followed =
      redirects_.follow(response.head, response.record.received, options().maxRedirects);
  if (!followed) return finish(followed.error());
  std::optional<ResponseRecord> confirmed = confirmedByRedirect();
  if (!confirmed) return enqueue();
  response.record = std::move(*confirmed);
  finish(std::move(response));
}

// A redirect that still leads to the copy that we have, while that is fresh, is as good as a 304.
std::optional<ResponseRecord> Download::confirmedByRedirect() const {
  const Destination& destination = redirects_.destination();
  if (!parameters_.conditional || parameters_.cached->record.redirectedTo != destination.digest)
    return std::nullopt;
  ResponseRecord record = parameters_.cached->record;
  record.redirectLifetime.reset();
  const TimePoint now = context().now();
  const Freshness freshness = freshnessOf(record, options().defaultLifetime);
  if (decide(freshness, parameters_.policy, now, source().rules) != CacheDecision::Use)
    return std::nullopt;
  noteDestination(record, source(), destination);
  // It counts from when the copy arrived.
  if (record.redirectLifetime)
    *record.redirectLifetime += std::chrono::floor<std::chrono::seconds>(now - record.received);
  return record;
}

// If the server is speaking of itself, it is the origin that does the waiting.
void Download::onRefused(const Error& failure, std::optional<Duration> askedFor) {
  const std::optional<Duration> originsPause =
      downloader_.rateLimiter_.noteRefused(origin(), attempt_, failure.httpStatus, askedFor);
  if (askedFor > options().maxRetryAfter) {
    failsUntil_ = context().now() + std::min(*askedFor, kLongestClosure);
    return finish(failure);
  }
  const bool isFirst = !attempt_.firstRefused;
  if (isFirst) attempt_.firstRefused = attempt_.number;
  const Duration pause =
      originsPause.value_or(askedFor > Duration(0) ? *askedFor : backoffAfterRefusal(isFirst));
  if (!mayRetryRefusal() || pause >= timeLeft_) return finish(failure);
  if (!originsPause) return retryIn(pause, failure);

  logMessage(LogLevel::Info, source().failure(failure).message, "; slowing down for this host");
  timeLeft_ -= pause;
  if (isFirst) return enqueue();
  // From the back, so that it is not always the one that finds out whether the origin is ready.
  queuedAt_ = SteadyClock::now();
  enqueueAt(downloader_.lastOrder_);
}

Download::Duration Download::backoffAfterRefusal(bool isFirst) {
  // Its next turn is the soonest way to learn whether the rate is too high.
  if (isFirst && downloader_.rateLimiter_.throttleOf(origin()).hasLimit()) return Duration(0);
  return backoff(retries_, downloader_.jitter(), options());
}

// While others get through a limit, a second refusal may be bad luck.
bool Download::mayRetryRefusal() {
  constexpr int kMostFreeRetries = 4;
  const Throttle& throttle = downloader_.rateLimiter_.throttleOf(origin());
  const std::uint64_t accepted = throttle.acceptedCount();
  const bool othersGotThrough =
      std::exchange(acceptedAtRefusal_, accepted).value_or(accepted) < accepted;
  return (othersGotThrough && throttle.hasLimit() && ++freeRetries_ <= kMostFreeRetries) ||
         retries_++ < options().maxRetries;
}

bool Download::waitToRetry(const Error& failure) {
  const std::optional<Duration> delay =
      retryDelay(failure, retries_, downloader_.jitter(), options());
  if (!delay || *delay >= timeLeft_) return false;
  ++retries_;
  retryIn(*delay, failure);
  return true;
}

void Download::retryIn(Duration delay, const Error& failure) {
  logMessage(LogLevel::Info, source().failure(failure).message, "; retrying in ", delay.count(),
             " ms");
  timeLeft_ -= delay;
  timer_.emplace(downloader_.loop_, context().options.clock->beginWait(delay),
                 [this] { enqueue(); });
}

}  // namespace triptych::detail
