#pragma once

#include <chrono>
#include <optional>

#include "loader/http/response_head.h"
#include "triptych/bytes.h"
#include "triptych/loader_options.h"
#include "triptych/result.h"

namespace triptych::detail {

/// The wait that a response asks for, as seconds or as a date.
std::optional<std::chrono::milliseconds> retryAfter(const Headers& headers, TimePoint now);

/// Whether it asks for fewer requests, of one URL or of the whole origin.
bool isRefusal(const ResponseHead& head);

/// How long to wait before trying again. `jitter` is from 0 to 1.
std::chrono::milliseconds backoff(int retriesSoFar, double jitter, const HttpOptions& options);

/// The same, or nothing to give up.
std::optional<std::chrono::milliseconds> retryDelay(const Error& failure, int retriesSoFar,
                                                    double jitter, const HttpOptions& options);

}  // namespace triptych::detail
