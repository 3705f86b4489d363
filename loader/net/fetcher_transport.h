#pragma once

#include <memory>

#include "loader/net/transport.h"
#include "triptych/fetcher.h"

namespace triptych::detail {

/// Lets a user's fetcher stand where libcurl does, so that caching, retries and limits apply to it.
std::unique_ptr<Transport> makeFetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads);

}  // namespace triptych::detail
