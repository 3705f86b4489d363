#pragma once

#include <chrono>
#include <optional>

#include "triptych/loader_options.h"
#include "triptych/result.h"

namespace triptych::detail {

/// The wait that a response asks for, as seconds or as a date.
std::optional<std::chrono::milliseconds> retryAfter(const Headers& headers, TimePoint now);

/// How long to wait before trying again, or nothing to give up. `jitter` is from 0 to 1.
std::optional<std::chrono::milliseconds> retryDelay(
    const Error& failure, std::optional<std::chrono::milliseconds> askedFor, int retriesSoFar,
    double jitter, const HttpOptions& options);

}  // namespace triptych::detail
