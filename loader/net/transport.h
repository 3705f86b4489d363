#pragma once

#include <memory>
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
  /// Always called, once and last. `Cancelled` if the exchange was stopped or the receiver ended
  /// it.
  virtual void onEnd(Result<void> result) = 0;
};

/// One GET: no redirects, retries, caching or content decoding.
struct Exchange {
  Url url;
  Headers headers;
  std::stop_token stop;
  std::shared_ptr<ResponseReceiver> receiver;
};

class Transport {
 public:
  /// Every exchange must have been asked to stop by now. Waits for them to end.
  virtual ~Transport() = default;

  /// Returns at once.
  virtual void start(Exchange exchange) = 0;
};

inline Error exchangeStopped() { return {ErrorKind::Cancelled, "the request was stopped"}; }

}  // namespace triptych::detail
