#include "loader/http/retry_policy.h"

#include <algorithm>
#include <cmath>

#include "loader/http/header_fields.h"
#include "loader/http/http_date.h"

namespace triptych::detail {

using std::chrono::milliseconds;

namespace {

bool isTransient(int status) {
  // 520 to 524 are how Cloudflare says that the origin behind it did not answer.
  return status == 408 || status == 429 || status == 500 || (status >= 502 && status <= 504) ||
         (status >= 520 && status <= 524);
}

}  // namespace

std::optional<milliseconds> retryAfter(const Headers& headers, TimePoint now) {
  const std::string_view value = findHeader(headers, "Retry-After").value_or("");
  if (const auto seconds = parseDeltaSeconds(value)) return *seconds;
  const std::optional<TimePoint> until = parseHttpDate(value, now);
  if (!until) return std::nullopt;
  // By the server's own clock, which need not agree with ours.
  return std::max(milliseconds(0), *until - dateHeader(headers, "Date", now).value_or(now));
}

bool isRefusal(const ResponseHead& head) {
  return head.status == 429 ||
         (isTransient(head.status) && findHeader(head.headers, "Retry-After"));
}

milliseconds backoff(int retriesSoFar, double jitter, const HttpOptions& options) {
  const double growth = std::ldexp(1 - jitter / 2, std::min(retriesSoFar, 7));
  return std::chrono::duration_cast<milliseconds>(options.retryDelay * growth);
}

std::optional<milliseconds> retryDelay(const Error& failure, int retriesSoFar, double jitter,
                                       const HttpOptions& options) {
  const bool passing = failure.kind == ErrorKind::Network || failure.kind == ErrorKind::Timeout ||
                       isTransient(failure.httpStatus);
  if (!passing || retriesSoFar >= options.maxRetries) return std::nullopt;
  return backoff(retriesSoFar, jitter, options);
}

}  // namespace triptych::detail
