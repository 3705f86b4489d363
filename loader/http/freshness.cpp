#include "loader/http/freshness.h"

#include "loader/http/header_fields.h"
#include "loader/http/http_date.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr milliseconds kLeastGuessInMemory = seconds(30);

std::optional<seconds> lifetimeBy(const Directives& directives, const Headers& headers,
                                  TimePoint received) {
  if (directives.noCache() || directives.noStore()) return seconds(0);
  if (const std::optional<seconds> maxAge = directives.duration("max-age")) return maxAge;
  if (!findHeader(headers, "Expires")) return std::nullopt;
  if (!isExactHttpDate(joinedHeader(headers, "Expires"))) return seconds(0);
  const TimePoint date = dateHeader(headers, "Date", received).value_or(received);
  const TimePoint expires = dateHeader(headers, "Expires", received).value_or(date);
  return std::max(seconds(0), std::chrono::floor<seconds>(expires - date));
}

// RFC 9111, section 4.2.3.
milliseconds ageOnArrival(const ResponseRecord& record) {
  const TimePoint date =
      dateHeader(record.headers, "Date", record.received).value_or(record.received);
  std::string_view ages = findHeader(record.headers, "Age").value_or("");
  const seconds stated = parseDeltaSeconds(trim(takeUntil(ages, ','))).value_or(seconds(0));
  // Date has whole seconds, so only whole seconds after it are evidence of age.
  const seconds apparent = std::chrono::floor<seconds>(record.received - date);
  return std::max<milliseconds>({seconds(0), apparent, stated + (record.received - record.sent)});
}

// RFC 9111, section 4.2.2: what has changed lately may soon change again.
TimePoint guessedExpiry(const ResponseRecord& record, TimePoint generated,
                        milliseconds defaultLifetime) {
  // The default runs from now on: a CDN's old copy of an image with no lifetime is not stale.
  const TimePoint latest = record.received + defaultLifetime;
  const std::optional<TimePoint> modified =
      dateHeader(record.headers, "Last-Modified", record.received);
  if (!modified) return latest;
  const TimePoint date =
      dateHeader(record.headers, "Date", record.received).value_or(record.received);
  return std::min(latest, generated + std::max(milliseconds(0), date - *modified) / 10);
}

bool isRuledOut(const Freshness& freshness, TimePoint now, const CallerRules& rules) {
  return rules.noCache || (rules.maxAge && now - freshness.generated >= *rules.maxAge) ||
         (rules.minFresh > seconds(0) && now + rules.minFresh > freshness.freshUntil);
}

}  // namespace

std::optional<seconds> statedLifetime(const Headers& headers, TimePoint received) {
  return lifetimeBy(Directives(headers), headers, received);
}

Freshness freshnessOf(const ResponseRecord& record, milliseconds defaultLifetime) {
  const Directives directives(record.headers);
  const std::optional<seconds> stated = lifetimeBy(directives, record.headers, record.received);
  const TimePoint generated = record.received - ageOnArrival(record);
  const TimePoint bodyFreshUntil =
      stated ? generated + *stated : guessedExpiry(record, generated, defaultLifetime);
  const TimePoint redirectFreshUntil =
      record.redirectLifetime ? record.received + *record.redirectLifetime : TimePoint::max();
  const TimePoint freshUntil = std::min(bodyFreshUntil, redirectFreshUntil);
  const TimePoint leastInMemory = std::min(
      redirectFreshUntil, record.received + std::min(kLeastGuessInMemory, defaultLifetime));
  return {
      .freshFrom = record.received - (freshUntil - record.received),
      .freshUntil = freshUntil,
      .bodyFreshUntil = bodyFreshUntil,
      .generated = generated,
      .staleWhileRevalidate = directives.duration("stale-while-revalidate").value_or(seconds(0)),
      .staleIfError = directives.duration("stale-if-error"),
      .noStore = directives.noStore() || contains(joinedHeader(record.headers, "Vary"), '*'),
      .neverStale = directives.noCache() || directives.has("must-revalidate"),
      .immutable = directives.has("immutable") && freshUntil == bodyFreshUntil,
      .graceInMemory =
          stated ? milliseconds(0) : std::max(milliseconds(0), leastInMemory - freshUntil)};
}

CacheDecision decide(const Freshness& freshness, CachePolicy policy, TimePoint now,
                     const CallerRules& rules) {
  const bool fresh = now >= freshness.freshFrom && now < freshness.freshUntil && !freshness.noStore;
  const bool takesAny =
      policy == CachePolicy::CacheOnly || policy == CachePolicy::IgnoreServerRules;
  if (!takesAny && isRuledOut(freshness, now, rules)) return CacheDecision::AskServer;
  switch (policy) {
    case CachePolicy::Reload: return CacheDecision::AskServer;
    case CachePolicy::Revalidate:
      return fresh && freshness.immutable ? CacheDecision::Use : CacheDecision::AskServer;
    case CachePolicy::CacheOnly:
    case CachePolicy::IgnoreServerRules:
      return fresh ? CacheDecision::Use : CacheDecision::UseStale;
    case CachePolicy::StaleThenRefresh:
      return fresh ? CacheDecision::Use : CacheDecision::AskServer;
    case CachePolicy::Default: break;
  }
  if (fresh) return CacheDecision::Use;
  if (freshness.neverStale || freshness.noStore || now < freshness.freshUntil)
    return CacheDecision::AskServer;
  if (now < freshness.freshUntil + freshness.staleWhileRevalidate)
    return CacheDecision::UseStaleAndRefresh;
  return now - freshness.freshUntil <= rules.maxStale ? CacheDecision::UseStale
                                                      : CacheDecision::AskServer;
}

bool mayServeDespite(const Error& failure, const Freshness& freshness, TimePoint now,
                     const CallerRules& rules) {
  if (freshness.noStore || rules.noCache) return false;
  const bool unreachable = failure.kind == ErrorKind::Network || failure.kind == ErrorKind::Timeout;
  const bool onlyRedirectIsStale = now >= freshness.freshUntil && now < freshness.bodyFreshUntil;
  if (unreachable && onlyRedirectIsStale) return true;
  if (freshness.neverStale) return false;
  if (!freshness.staleIfError) return unreachable;
  const int status = failure.httpStatus;
  const bool serverFault = status == 500 || (status >= 502 && status <= 504);
  return (unreachable || serverFault) && now < freshness.freshUntil + *freshness.staleIfError;
}

bool mayStore(const Freshness& freshness, CachePolicy policy) {
  return !freshness.noStore || policy == CachePolicy::IgnoreServerRules;
}

}  // namespace triptych::detail
