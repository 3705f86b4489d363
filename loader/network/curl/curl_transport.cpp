#include <mutex>
#include <thread>

#include "loader/network/curl/transfer_set.h"
#include "loader/runtime/exit_hook.h"
#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;

// Never undone: other loaders, and the program itself, may be using libcurl.
void startLibcurl() {
  static std::atomic<bool> started = false;
  if (started || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) return;
  // Its look-ups run on threads that a cancelled transfer leaves behind.
  pinModuleOf(reinterpret_cast<const void*>(&curl_global_init));
  started = true;
}

// From 8.20 the multi handle owns the look-ups, and would wait for them when it is destroyed. The
// option goes by its number, since the headers of the build may be older than the library.
void leaveLookupsBehind(CURLM* multi) {
  constexpr unsigned kQuickExitSince = 0x081400;
  constexpr int kQuickExit = CURLOPTTYPE_LONG + 21;
  if (curl_version_info(CURLVERSION_NOW)->version_num >= kQuickExitSince)
    curl_multi_setopt(multi, static_cast<CURLMoption>(kQuickExit), 1L);
}

class CurlTransport : public Transport {
 public:
  explicit CurlTransport(const LoaderContext& context)
      : options_(context.options.http), transfers_(context, [this] { wake(); }) {}
  CurlTransport(const CurlTransport&) = delete;
  CurlTransport& operator=(const CurlTransport&) = delete;
  ~CurlTransport() override { endThread(); }

  void start(Exchange exchange) override {
    const std::shared_ptr<ResponseReceiver> receiver = exchange.receiver;
    if (Result<void> taken = take(std::move(exchange)); !taken) receiver->onEnd(std::move(taken));
  }

  void wake() override {
    const std::lock_guard lock(mutex_);
    if (multi_) curl_multi_wakeup(multi_.get());
    arrived_.notify_one();
  }

  void settle(SteadyClock::time_point /*deadline*/) override { endThread(); }
  void close() override { endThread(); }

 private:
  Result<void> take(Exchange exchange) {
    const std::lock_guard lock(mutex_);
    if (closing_ || (ExitHook::isExiting() && exchange.url.scheme == "https"))
      return Error{ErrorKind::Cancelled, "the program is exiting"};
    try {
      if (!thread_.joinable())
        thread_ = startLoaderThread("triptych-net", ThreadRole::Pipeline, [this] { run(); });
    } catch (const std::system_error&) {
      return noRoomForThread();
    }
    incoming_.push_back(std::move(exchange));
    if (multi_) curl_multi_wakeup(multi_.get());
    arrived_.notify_one();
    return {};
  }

  /// Ends every exchange, connection and the thread. A later exchange starts afresh.
  void endThread() {
    const std::lock_guard oneAtATime(closeMutex_);
    std::unique_lock lock(mutex_);
    if (!thread_.joinable() || thread_.get_id() == std::this_thread::get_id()) return;
    closing_ = true;
    lock.unlock();
    wake();
    thread_.join();
    lock.lock();
    closing_ = false;
  }

  void run() {
    while (takeNewExchanges()) {
      if (!multi_) continue;
      int running = 0;
      const bool performed = curl_multi_perform(multi_.get(), &running) == CURLM_OK;
      if (!performed) transfers_.endAll(multi_.get(), outOfMemory());
      const milliseconds timeout = transfers_.poll(multi_.get());
      curl_multi_poll(multi_.get(), nullptr, 0, static_cast<int>(timeout.count()), nullptr);
    }
    transfers_.endAll(multi_.get(), exchangeStopped());
    const std::lock_guard lock(mutex_);
    multi_.reset();
  }

  /// False when it is time to close.
  bool takeNewExchanges() {
    std::unique_lock lock(mutex_);
    if (!multi_) arrived_.wait(lock, [this] { return closing_ || !incoming_.empty(); });
    std::vector<Exchange> incoming = std::exchange(incoming_, {});
    const bool closing = closing_;
    lock.unlock();
    if (!multi_ && !closing) startMulti();
    for (Exchange& exchange : incoming) {
      const std::shared_ptr<ResponseReceiver> receiver = exchange.receiver;
      const bool stopped = closing || exchange.stop.stop_requested();
      Result<void> added =
          stopped ? exchangeStopped() : resultOf([&] { return add(std::move(exchange)); });
      if (!added) receiver->onEnd(std::move(added));
    }
    // Whatever came while there was no handle to wake is not left waiting.
    lock.lock();
    if (multi_ && (closing_ || !incoming_.empty())) curl_multi_wakeup(multi_.get());
    return !closing;
  }

  Result<void> add(Exchange exchange) {
    if (!multi_)
      return Error{ErrorKind::Network,
                   "libcurl could not start: the process may have too many open files"};
    transfers_.add(std::move(exchange));
    return {};
  }

  void startMulti() {
    startLibcurl();
    CHandle<CURLM, curl_multi_cleanup> multi(curl_multi_init());
    // With no descriptor to spare, libcurl makes a handle that can never be woken.
    if (curl_multi_wakeup(multi.get()) != CURLM_OK) return;
    curl_multi_setopt(multi.get(), CURLMOPT_MAXCONNECTS, static_cast<long>(options_.maxDownloads));
    leaveLookupsBehind(multi.get());
    const std::lock_guard lock(mutex_);
    multi_ = std::move(multi);
  }

  const HttpOptions& options_;
  TransferSet transfers_;  // Only for the thread.

  std::mutex closeMutex_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::vector<Exchange> incoming_;
  bool closing_ = false;
  CHandle<CURLM, curl_multi_cleanup> multi_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Transport> makeCurlTransport(const LoaderContext& context) {
  return std::make_unique<CurlTransport>(context);
}

}  // namespace triptych::detail
