#pragma once

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "triptych/bytes.h"
#include "triptych/export.h"
#include "triptych/headers.h"
#include "triptych/result.h"

namespace triptych {

struct FetchRequest {
  std::string url;
  Headers headers;  ///< The caller's, and those of a conditional request.
};

/// Read as an HTTP response: `Cache-Control`, `ETag`, redirects and retries all apply.
struct FetchResponse {
  Bytes body{};
  int status = 200;
  Headers headers{};
};

/// Gets the bytes for a URL scheme of your own, or in place of HTTP. See `LoaderOptions::fetchers`.
class TRIPTYCH_API Fetcher {
 public:
  virtual ~Fetcher() = default;

  /// Called on threads kept for fetchers, several at once, and may block. It should return soon
  /// after `stop` is requested: the loader's destructor waits for it. `Network` and `Timeout`
  /// errors are retried, and an exception counts as an `Io` error.
  virtual Result<FetchResponse> fetch(const FetchRequest& request, std::stop_token stop) = 0;
};

/// Answers from a table, for your own tests. Any other URL gets a 404. Thread-safe.
///
///     auto fake = std::make_shared<FakeFetcher>();
///     fake->set("https://example.com/a.png", FetchResponse{pngBytes});
///     options.fetchers["https"] = fake;
class TRIPTYCH_API FakeFetcher : public Fetcher {
 public:
  FakeFetcher();
  ~FakeFetcher() override;

  void set(const std::string& url, Result<FetchResponse> answer);

  /// Makes fetches of `url` wait until `release`, or until they are cancelled.
  void hold(const std::string& url);
  void release(const std::string& url);

  /// Every request so far, in order.
  std::vector<FetchRequest> requests() const;
  /// Returns once there have been `count` requests in all.
  void waitForRequests(std::size_t count) const;

  Result<FetchResponse> fetch(const FetchRequest& request, std::stop_token stop) override;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych
