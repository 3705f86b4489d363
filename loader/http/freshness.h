#pragma once

#include <chrono>
#include <optional>

#include "loader/http/cache_control.h"
#include "loader/http/response_record.h"
#include "triptych/request.h"
#include "triptych/result.h"

// RFC 9111 for a private cache, and RFC 5861. Everything here is a pure function.
namespace triptych::detail {

struct Freshness {
  /// As long before its arrival as it lasts after: a clock that was set back must not keep it
  /// fresh.
  TimePoint freshFrom{};
  TimePoint freshUntil{};
  TimePoint bodyFreshUntil{};  ///< Later, if a redirect on the way to it lasts less long.
  TimePoint generated{};       ///< Its age counts from here.
  std::chrono::seconds staleWhileRevalidate{};
  std::optional<std::chrono::seconds> staleIfError{};
  bool noStore = false;
  bool neverStale = false;  ///< `no-cache` or `must-revalidate`.
  bool immutable = false;
  /// How much longer it lasts in memory, so that a grid does not ask again for each cell.
  std::chrono::milliseconds graceInMemory{};
};

Freshness freshnessOf(const ResponseRecord& record, std::chrono::milliseconds defaultLifetime);

/// For judging a copy that is in memory.
inline Freshness inMemory(Freshness freshness) {
  freshness.freshFrom -= freshness.graceInMemory;
  freshness.freshUntil += freshness.graceInMemory;
  return freshness;
}

/// The lifetime that these headers state, if any: 0 under `no-cache` and `no-store`.
std::optional<std::chrono::seconds> statedLifetime(const Headers& headers, TimePoint received);

enum class CacheDecision { Use, UseStale, UseStaleAndRefresh, AskServer };

/// What a request may do with a cached copy. Under `StaleThenRefresh` this judges the refresh.
CacheDecision decide(const Freshness& freshness, CachePolicy policy, TimePoint now,
                     const CallerRules& rules = {});

/// Whether a cached copy may stand in after asking the server has failed like this.
bool mayServeDespite(const Error& failure, const Freshness& freshness, TimePoint now,
                     const CallerRules& rules = {});

bool mayStore(const Freshness& freshness, CachePolicy policy);

}  // namespace triptych::detail
