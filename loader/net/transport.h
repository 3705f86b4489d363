#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "loader/http/response_head.h"
#include "loader/http/url.h"
#include "triptych/bytes.h"
#include "triptych/result.h"

namespace triptych::detail {

/// Hears one response, on the transport's thread. Returning false ends the exchange.
class ResponseReceiver {
 public:
  virtual ~ResponseReceiver() = default;

  virtual bool onHead(ResponseHead head) = 0;
  virtual bool onData(ByteView data) = 0;
  /// False while it has no room for what it was last given. Until it says true, it must be given
  /// neither data nor a successful end, and is asked again after `Transport::wake`.
  virtual bool catchUp() = 0;
  /// When to ask again even if there has been no `wake`.
  virtual std::optional<std::chrono::steady_clock::time_point> nextCatchUp() const = 0;
  /// After the head. If it does not, the exchange may be ended at any time, as `Cancelled`.
  virtual bool wantsBody() const = 0;
  /// Always called, once and last. `Cancelled` if the exchange was stopped or the receiver ended
  /// it.
  virtual void onEnd(Result<void> result) noexcept = 0;
};

/// One GET: no redirects, retries, caching or content decoding.
struct Exchange {
  Url url;
  Headers headers;
  std::stop_token stop;
  std::shared_ptr<ResponseReceiver> receiver;
  bool isRetry = false;  ///< An earlier attempt broke or fell silent.
};

/// Thread-safe.
class Transport {
 public:
  virtual ~Transport() = default;

  /// Returns at once.
  virtual void start(Exchange exchange) = 0;
  /// Receivers that had no room may have some now.
  virtual void wake() = 0;
  /// Ends the exchanges that have been asked to stop, and waits for them until `deadline`.
  virtual void settle(std::chrono::steady_clock::time_point deadline) = 0;
  /// The same, however long it takes, and for good.
  virtual void close() = 0;
};

/// The message is short enough to need no allocation.
inline Error exchangeStopped() { return {ErrorKind::Cancelled, "request stopped"}; }

}  // namespace triptych::detail
