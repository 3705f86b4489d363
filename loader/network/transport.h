#pragma once

#include <chrono>
#include <memory>
#include <stop_token>

#include "loader/http/response_head.h"
#include "loader/http/url.h"
#include "loader/runtime/loader_context.h"
#include "src/support/text.h"

namespace triptych::detail {

/// A body that nobody wants is read only so that its connection can be used again.
inline constexpr std::chrono::milliseconds kUnwantedBodyTimeout(100);

/// Hears one response, on the transport's thread. Returning false ends the exchange.
class ResponseReceiver {
 public:
  virtual ~ResponseReceiver() = default;

  /// It has a connection, and its request is on its way. A transport need not say.
  virtual void onSent() = 0;
  virtual bool onHead(ResponseHead head) = 0;
  virtual bool onData(ByteView data) = 0;
  /// False while it has no memory for what it was last given. Until it says true, it must be given
  /// neither data nor a successful end. It is asked again after `Transport::wake`.
  virtual bool tryResume() = 0;
  /// After the head. If it does not, the exchange may be ended at any time, as `Cancelled`.
  virtual bool wantsBody() const = 0;
  /// For HTTP/2, from 1 to 256. It may change.
  virtual int weight() const = 0;
  /// Always called, once and last. `Cancelled` if the exchange was stopped or the receiver ended
  /// it.
  virtual void onEnd(Result<void> result) noexcept = 0;
};

/// One GET: no redirects, retries, caching or content decoding.
struct Exchange {
  Url url;
  FetchRequest request;
  std::stop_token stop;
  std::shared_ptr<ResponseReceiver> receiver;
  bool isRetry = false;        ///< An earlier attempt broke or fell silent.
  bool hasLeftOrigin = false;  ///< By a redirect, so it may show no client certificate.
};

/// Thread-safe.
class Transport {
 public:
  virtual ~Transport() = default;

  /// Returns at once.
  virtual void start(Exchange exchange) = 0;
  /// A receiver that had no memory now has some.
  virtual void wake() = 0;
  /// Ends the exchanges that have been asked to stop, and waits for them until `deadline`.
  virtual void settle(std::chrono::steady_clock::time_point deadline) = 0;
  /// The same, however long it takes, and for good.
  virtual void close() = 0;
};

/// HTTP and HTTPS, by libcurl's multi interface on one thread. Neither the thread nor libcurl and
/// TLS start before the first exchange. `context` must outlive it.
std::unique_ptr<Transport> makeCurlTransport(const LoaderContext& context);
/// Lets a user's fetcher stand where libcurl does, so that caching, retries and limits apply to it.
std::unique_ptr<Transport> makeFetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads);
/// The same for one that streams, on one thread. `fetcher` and `options` must outlive it.
std::unique_ptr<Transport> makeStreamingTransport(StreamingFetcher& fetcher,
                                                  const LoaderOptions& options);

inline Error headersTooLarge(std::size_t maxBytes) {
  return {ErrorKind::TooLarge,
          concat("the headers are larger than the limit of ", maxBytes, " bytes")};
}

/// The message is short enough to need no allocation.
inline Error exchangeStopped() { return {ErrorKind::Cancelled, "request stopped"}; }

}  // namespace triptych::detail
