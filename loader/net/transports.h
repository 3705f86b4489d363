#pragma once

#include <map>
#include <memory>

#include "loader/net/curl_transport.h"
#include "loader/net/fetcher_transport.h"

namespace triptych::detail {

/// A loader's transports, by URL scheme. Thread-safe. `options` must outlive it.
class Transports {
 public:
  explicit Transports(const LoaderOptions& options) : http_(makeCurlTransport(options.http)) {
    for (const auto& [scheme, fetcher] : options.fetchers)
      fetchers_.emplace(scheme, makeFetcherTransport(fetcher, options.http.maxDownloads));
  }

  void start(Exchange exchange) {
    const auto found = fetchers_.find(exchange.url.scheme);
    (found == fetchers_.end() ? http_ : found->second)->start(std::move(exchange));
  }

  void wake() {
    http_->wake();
    for (const auto& [scheme, transport] : fetchers_) transport->wake();
  }

  void settle(std::chrono::steady_clock::time_point deadline) {
    http_->settle(deadline);
    for (const auto& [scheme, transport] : fetchers_) transport->settle(deadline);
  }

  void close() {
    http_->close();
    for (const auto& [scheme, transport] : fetchers_) transport->close();
  }

 private:
  std::unique_ptr<Transport> http_;
  std::map<std::string, std::unique_ptr<Transport>> fetchers_;
};

}  // namespace triptych::detail
