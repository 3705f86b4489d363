#include "loader/net/fetcher_transport.h"

#include "loader/http/header_fields.h"
#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"

namespace triptych::detail {
namespace {

class FetcherTransport : public Transport {
 public:
  FetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads)
      : fetcher_(std::move(fetcher)), pool_("triptych-fetch", maxThreads) {}

  void start(Exchange exchange) override {
    pool_.post([this, exchange = std::move(exchange)] {
      exchange.receiver->onEnd(resultOf([&] { return perform(exchange); }));
    });
  }

 private:
  Result<void> perform(const Exchange& exchange) const {
    if (exchange.stop.stop_requested()) return exchangeStopped();
    Result<FetchResponse> response =
        fetcher_->fetch({exchange.url.text, exchange.headers}, exchange.stop);
    if (!response) return response.error();
    if (Result<void> valid = checkHeaders(response->headers); !valid) return valid;
    ResponseReceiver& receiver = *exchange.receiver;
    const bool taken = receiver.onHead({response->status, std::move(response->headers)}) &&
                       receiver.onData(response->body);
    return taken ? Result<void>() : exchangeStopped();
  }

  std::shared_ptr<Fetcher> fetcher_;
  ThreadPool pool_;
};

}  // namespace

std::unique_ptr<Transport> makeFetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads) {
  return std::make_unique<FetcherTransport>(std::move(fetcher), maxThreads);
}

}  // namespace triptych::detail
