#include "loader/http/header_fields.h"
#include "loader/network/transport.h"
#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kBytesHandedOverAtOnce = std::size_t{256} << 10;

class FetcherTransport : public Transport {
 public:
  FetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads)
      : fetcher_(std::move(fetcher)), pool_("triptych-fetch", maxThreads) {}

  void start(Exchange exchange) override {
    const std::shared_ptr<ResponseReceiver> receiver = exchange.receiver;
    Task fetch = makeTask([this, exchange = std::move(exchange)] {
      exchange.receiver->onEnd(resultOf([&] { return perform(exchange); }));
    });
    if (!pool_.post(fetch)) receiver->onEnd(noRoomForThread());
  }

  void wake() override {
    const std::lock_guard lock(mutex_);

    ++wakes_;
    woken_.notify_all();
  }

  void settle(SteadyClock::time_point deadline) override { pool_.waitUntilIdle(deadline); }
  void close() override { pool_.stop(); }

 private:
  Result<FetchResponse> fetch(const Exchange& exchange) const {
    const HostCodeScope scope;
    return fetcher_->fetch(exchange.request, exchange.stop);
  }

  Result<void> perform(const Exchange& exchange) {
    if (exchange.stop.stop_requested()) return exchangeStopped();
    Result<FetchResponse> response = fetch(exchange);
    if (!response) return response.error();
    if (Result<void> valid = checkHeaders(response->headers); !valid) return valid;
    // With its length, memory for the body is reserved in one step.
    if (!findHeader(response->headers, "Content-Length"))
      response->headers.push_back({"Content-Length", concat(response->body.size())});
    ResponseReceiver& receiver = *exchange.receiver;
    if (!receiver.onHead({response->status, std::move(response->headers)}))
      return exchangeStopped();
    for (ByteView rest = response->body; !rest.empty();) {
      const ByteView piece = rest.first(std::min(rest.size(), kBytesHandedOverAtOnce));
      rest = rest.subspan(piece.size());
      if (!receiver.onData(piece) || !waitForMemory(exchange)) return exchangeStopped();
    }
    return {};
  }

  /// False if the exchange is stopped first.
  bool waitForMemory(const Exchange& exchange) {
    for (std::uint64_t seen = wakes_; !exchange.receiver->tryResume(); seen = wakes_) {
      std::unique_lock lock(mutex_);
      if (!woken_.wait(lock, exchange.stop, [&] { return wakes_ != seen; })) return false;
    }
    return true;
  }

  std::shared_ptr<Fetcher> fetcher_;
  std::mutex mutex_;
  std::condition_variable_any woken_;

  std::atomic<std::uint64_t> wakes_ = 0;
  ThreadPool pool_;
};

}  // namespace

std::unique_ptr<Transport> makeFetcherTransport(std::shared_ptr<Fetcher> fetcher, int maxThreads) {
  return std::make_unique<FetcherTransport>(std::move(fetcher), maxThreads);
}

}  // namespace triptych::detail
