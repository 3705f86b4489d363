#pragma once

#include <chrono>
#include <optional>

#include "loader/network/curl/connections.h"

namespace triptych::detail {

/// What the network thread has learnt of one origin.
struct OriginState {
  enum class Protocol { Unknown, Http1, Http2 };

  bool avoidsHttp2(SteadyTime now) const { return now < http2BrokenUntil; }

  /// For a request, begun at `started`, that broke on what may have been HTTP/2. A link that drops
  /// looks the same once, so unless it is `certain` it has to happen again.
  void noteHttp2Failure(SteadyTime started, SteadyTime now, bool certain) {
    constexpr std::chrono::minutes kAvoidance(10);
    if (certain || (http2FailedAt && started > *http2FailedAt)) http2BrokenUntil = now + kAvoidance;
    if (!http2FailedAt) http2FailedAt = now;
  }

  Protocol protocol = Protocol::Unknown;
  std::optional<SteadyTime> http2FailedAt;
  SteadyTime http2BrokenUntil{};
  /// When the request began whose connection the others are waiting for.
  std::optional<SteadyTime> probeSince;
  /// The longest that it has been silent, and then answered.
  std::chrono::milliseconds slowestAnswer{};
  bool lookupFailed = false;
};

}  // namespace triptych::detail
