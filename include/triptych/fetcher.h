#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "triptych/bytes.h"
#include "triptych/export.h"
#include "triptych/headers.h"
#include "triptych/request.h"
#include "triptych/result.h"

namespace triptych {

class StreamingFetcher;

struct FetchRequest {
  std::string url;
  Headers headers;  ///< The caller's, and those of a conditional request.

  /// The request's box and fit, if it has a box and `Fetcher::wantsSize` says so. A side may be
  /// `Request::kAny`. Whatever you answer with is fitted to the box afterwards.
  std::optional<Size> size{};
  Fit fit = Fit::Contain;
  Priority priority = Priority::Normal;  ///< As of now.
  /// The request's or the loader's, if either has one. Go through it, or fail.
  std::optional<std::string> proxy{};
  /// From `HttpOptions`, for the fetcher to apply. The loader applies `totalTimeout` itself.
  std::chrono::milliseconds connectTimeout = std::chrono::seconds(10);
  std::chrono::milliseconds stallTimeout = std::chrono::seconds(30);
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

  /// Return true for a URL whose server makes thumbnails. `FetchRequest::size` is then set, and
  /// each size and fit has cache entries of its own. Asked by `load` itself, on any thread, so it
  /// must be quick, and give the same answer each time.
  virtual bool wantsSize(std::string_view /*url*/) const { return false; }

  /// For the loader, which cannot count on RTTI.
  virtual StreamingFetcher* asStreaming() { return nullptr; }
};

/// Takes one response from a `StreamingFetcher`. Call it from any thread, in the order below. No
/// method blocks. Calls after the end, after a stop or after the loader has gone do nothing.
class TRIPTYCH_API FetchReceiver {
 public:
  virtual ~FetchReceiver() = default;

  /// The request has a connection and is on its way. Optional: it helps to estimate the link.
  virtual void onSent() = 0;
  /// The final status and headers. If your client undoes a content coding, leave out
  /// `Content-Encoding` and `Content-Length`. `multiplexed` is for HTTP/2 and later, where
  /// `HttpOptions::maxConnectionsPerHost` does not apply.
  virtual void onHead(int status, Headers headers, bool multiplexed = false) = 0;
  /// Copies the next piece of the body.
  virtual void onData(ByteView data) = 0;
  /// Ask before you read more. If it returns false, stop reading until `onRoom` is called, once, on
  /// a thread of the loader's. A fetcher that never asks may have all of a body held for it.
  virtual bool hasRoom(std::function<void()> onRoom) = 0;
  /// `Network` and `Timeout` errors are retried. An error status is no error here. Letting go of
  /// the receiver without calling this fails the load.
  virtual void onEnd(Result<void> result = {}) = 0;
};

/// A fetcher that needs no thread for each request, and hands over a body as it arrives: the way to
/// run the loader on your own HTTP client. Progress, previews, resumption and the estimate of the
/// link then work as they do with libcurl. It goes in `LoaderOptions::fetchers` too.
///
/// One that takes "http" or "https" makes its own connections, so the loader refuses the options
/// about those: `proxy`, `caFile`, `clientCertificate` and `blockPrivateAddresses`.
class TRIPTYCH_API StreamingFetcher : public Fetcher {
 public:
  /// Begins one GET, which should follow no redirect and use no cache, and returns at once. Called
  /// on one thread of the loader's, which also requests `stop` once the answer is no longer wanted.
  /// The loader never waits for a fetch to end. An exception counts as an `Io` error.
  virtual void start(const FetchRequest& request, std::shared_ptr<FetchReceiver> receiver,
                     std::stop_token stop) = 0;

  /// True on a thread that its fetches need, such as that of their event loop. There a blocking
  /// `get` that needs this fetcher fails at once, with `Blocked`. Thread-safe.
  virtual bool runsOnThisThread() const { return false; }

  /// Waits for `start`'s whole response, for a `Fetcher` that is built on this one.
  Result<FetchResponse> fetch(const FetchRequest& request, std::stop_token stop) final;
  StreamingFetcher* asStreaming() final { return this; }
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
