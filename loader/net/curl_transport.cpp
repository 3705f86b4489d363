#include "loader/net/curl_transport.h"

#include <functional>
#include <mutex>
#include <thread>
#include <unordered_map>

#include "loader/net/curl_transfer.h"
#include "loader/runtime/thread_pool.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;

class CurlTransport : public Transport {
 public:
  explicit CurlTransport(const HttpOptions& options)
      : options_(options), guard_(options.allowedAddresses) {}
  CurlTransport(const CurlTransport&) = delete;
  CurlTransport& operator=(const CurlTransport&) = delete;

  ~CurlTransport() override {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    wake();
    if (thread_.joinable()) thread_.join();
  }

  void start(Exchange exchange) override {
    {
      const std::lock_guard lock(mutex_);
      arrivals_.push_back(std::move(exchange));
      if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
    }
    wake();
  }

 private:
  struct Active {
    Active(Exchange exchange, CurlTransport& owner)
        : transfer(std::move(exchange), owner.options_,
                   owner.options_.blockPrivateAddresses ? &owner.guard_ : nullptr),
          wakeOnStop(transfer.exchange().stop, [&owner] { owner.wake(); }) {}

    CurlTransfer transfer;
    std::stop_callback<std::function<void()>> wakeOnStop;
  };

  void wake() {
    const std::lock_guard lock(mutex_);
    if (multi_) curl_multi_wakeup(multi_.get());
  }

  void run() {
    adoptThread("triptych-net", ThreadRole::Pipeline);
    // Never undone: other loaders, and the program itself, may be using libcurl.
    [[maybe_unused]] static const CURLcode initialised = curl_global_init(CURL_GLOBAL_DEFAULT);
    CURLM* multi = curl_multi_init();
    curl_multi_setopt(multi, CURLMOPT_MAXCONNECTS, static_cast<long>(options_.maxDownloads));
    {
      const std::lock_guard lock(mutex_);
      multi_.reset(multi);
    }
    while (admitArrivals()) {
      int running = 0;
      curl_multi_perform(multi, &running);
      endFinished();
      const milliseconds patience = endStoppedAndStalled();
      curl_multi_poll(multi, nullptr, 0, static_cast<int>(patience.count()), nullptr);
    }
    while (!active_.empty()) end(active_.begin()->first, exchangeStopped());
  }

  /// False when it is time to close.
  bool admitArrivals() {
    std::unique_lock lock(mutex_);
    std::vector<Exchange> arrivals = std::exchange(arrivals_, {});
    const bool closing = closing_;
    lock.unlock();
    for (Exchange& exchange : arrivals) {
      auto active = std::make_unique<Active>(std::move(exchange), *this);
      CurlTransfer& transfer = active->transfer;
      Result<void> ready =
          transfer.exchange().stop.stop_requested() ? exchangeStopped() : transfer.prepare();
      if (ready && curl_multi_add_handle(multi_.get(), transfer.handle()) != CURLM_OK) {
        ready = Error{ErrorKind::Io, "libcurl could not start"};
      }
      if (ready) {
        active_.emplace(transfer.handle(), std::move(active));
      } else {
        transfer.exchange().receiver->onEnd(ready);
      }
    }
    return !closing;
  }

  void endFinished() {
    int more = 0;
    while (const CURLMsg* message = curl_multi_info_read(multi_.get(), &more)) {
      end(message->easy_handle,
          active_.at(message->easy_handle)->transfer.resultFor(message->data.result));
    }
  }

  /// Returns how long it is until the next one could stall. libcurl's own low-speed limit averages
  /// over five seconds, which is too coarse.
  milliseconds endStoppedAndStalled() {
    milliseconds patience = std::chrono::minutes(10);
    const auto now = std::chrono::steady_clock::now();
    for (auto next = active_.begin(); next != active_.end();) {
      const CurlTransfer& transfer = (next++)->second->transfer;
      const milliseconds left =
          options_.stallTimeout - std::chrono::floor<milliseconds>(now - transfer.lastActivity());
      if (transfer.exchange().stop.stop_requested()) {
        end(transfer.handle(), exchangeStopped());
      } else if (left <= milliseconds(0)) {
        end(transfer.handle(),
            Error{ErrorKind::Timeout,
                  concat("the server sent nothing for ", options_.stallTimeout.count(), " ms")});
      } else {
        patience = std::min(patience, left);
      }
    }
    return patience;
  }

  void end(CURL* handle, Result<void> result) {
    const std::unique_ptr<Active> active = std::move(active_.extract(handle).mapped());
    active->transfer.exchange().receiver->onEnd(std::move(result));
    curl_multi_remove_handle(multi_.get(), handle);
  }

  const HttpOptions& options_;
  const AddressGuard guard_;

  std::mutex mutex_;
  std::vector<Exchange> arrivals_;
  bool closing_ = false;
  CHandle<CURLM, curl_multi_cleanup> multi_;
  std::thread thread_;

  std::unordered_map<CURL*, std::unique_ptr<Active>> active_;  // Only for the thread.
};

}  // namespace

std::unique_ptr<Transport> makeCurlTransport(const HttpOptions& options) {
  return std::make_unique<CurlTransport>(options);
}

}  // namespace triptych::detail
