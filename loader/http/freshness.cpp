#include "loader/http/freshness.h"

#include <map>

#include "loader/http/header_fields.h"
#include "loader/http/http_date.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

/// Cache-Control's directives. Of a repeated one, the first counts.
class Directives {
 public:
  explicit Directives(const Headers& headers) {
    const std::string text = toLower(joinedHeader(headers, "Cache-Control"));
    bool quoted = false;
    for (std::size_t start = 0, at = 0; at <= text.size(); ++at) {
      if (at < text.size() && text[at] == '"') quoted = !quoted;
      if (at < text.size() && (quoted || !contains(",;", text[at]))) continue;
      std::string_view directive = std::string_view(text).substr(start, at - start);
      const std::string_view name = trim(takeUntil(directive, '='));
      values_.emplace(name, trim(directive, " \t\""));
      start = at + 1;
    }
    if (text.empty() && contains(toLower(joinedHeader(headers, "Pragma")), "no-cache"))
      values_.emplace("no-cache", "");
  }

  bool has(const std::string& name) const { return values_.contains(name); }
  /// With a list of fields it concerns only those, and not the body.
  bool noCache() const { return has("no-cache") && values_.at("no-cache").empty(); }

  /// A malformed number counts as 0.
  std::optional<seconds> duration(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    return parseDeltaSeconds(values_.at(name)).value_or(seconds(0));
  }

 private:
  std::map<std::string, std::string> values_;
};

std::optional<seconds> lifetimeBy(const Directives& directives, const Headers& headers,
                                  TimePoint received) {
  if (directives.noCache() || directives.has("no-store")) return seconds(0);
  if (const std::optional<seconds> maxAge = directives.duration("max-age")) return maxAge;
  if (!findHeader(headers, "Expires")) return std::nullopt;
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

}  // namespace

std::optional<seconds> statedLifetime(const Headers& headers, TimePoint received) {
  return lifetimeBy(Directives(headers), headers, received);
}

Freshness freshnessOf(const ResponseRecord& record, milliseconds defaultLifetime) {
  const Directives directives(record.headers);
  const std::optional<seconds> stated = lifetimeBy(directives, record.headers, record.received);
  // The default runs from now on: a CDN's old copy of an image with no lifetime is not stale.
  TimePoint freshUntil =
      record.received + (stated ? *stated - ageOnArrival(record) : defaultLifetime);
  if (record.redirectLifetime)
    freshUntil = std::min(freshUntil, record.received + *record.redirectLifetime);
  return {
      .freshFrom = record.received - (freshUntil - record.received),
      .freshUntil = freshUntil,
      .staleWhileRevalidate = directives.duration("stale-while-revalidate").value_or(seconds(0)),
      .staleIfError = directives.duration("stale-if-error"),
      .noStore = directives.has("no-store") || contains(joinedHeader(record.headers, "Vary"), '*'),
      .neverStale = directives.noCache() || directives.has("must-revalidate"),
      .immutable = directives.has("immutable")};
}

Verdict judge(const Freshness& freshness, CachePolicy policy, TimePoint now) {
  const bool fresh = now >= freshness.freshFrom && now < freshness.freshUntil && !freshness.noStore;
  switch (policy) {
    case CachePolicy::Reload: return Verdict::AskServer;
    case CachePolicy::Revalidate:
      return fresh && freshness.immutable ? Verdict::Use : Verdict::AskServer;
    case CachePolicy::CacheOnly:
    case CachePolicy::IgnoreServerRules: return fresh ? Verdict::Use : Verdict::UseStale;
    case CachePolicy::StaleThenRefresh: return fresh ? Verdict::Use : Verdict::AskServer;
    case CachePolicy::Default: break;
  }
  if (fresh) return Verdict::Use;
  const bool inGrace = !freshness.neverStale && !freshness.noStore && now >= freshness.freshUntil &&
                       now < freshness.freshUntil + freshness.staleWhileRevalidate;
  return inGrace ? Verdict::UseStaleAndRefresh : Verdict::AskServer;
}

bool mayServeDespite(const Error& failure, const Freshness& freshness, TimePoint now) {
  if (freshness.neverStale || freshness.noStore) return false;
  const bool unreachable = failure.kind == ErrorKind::Network || failure.kind == ErrorKind::Timeout;
  if (!freshness.staleIfError) return unreachable;
  const int status = failure.httpStatus;
  const bool serverFault = status == 500 || (status >= 502 && status <= 504);
  return (unreachable || serverFault) && now < freshness.freshUntil + *freshness.staleIfError;
}

bool mayStore(const Freshness& freshness, CachePolicy policy) {
  return !freshness.noStore || policy == CachePolicy::IgnoreServerRules;
}

}  // namespace triptych::detail
