#include <list>

#include "loader/network/fetch_buffer.h"
#include "loader/network/transport.h"
#include "loader/runtime/event_loop.h"
#include "loader/runtime/guarded.h"

namespace triptych::detail {
namespace {

std::size_t bytesOf(const Headers& headers) {
  std::size_t bytes = 0;
  for (const auto& [name, value] : headers) bytes += name.size() + value.size() + 4;
  return bytes;
}

/// One exchange, on its way from the fetcher's buffer to the receiver.
class StreamedFetch {
 public:
  StreamedFetch(Exchange exchange, const LoaderOptions& options, const std::function<void()>& wake)
      : exchange_(std::move(exchange)),
        options_(options),
        buffer_(std::make_shared<FetchBuffer>(options.maxBodyBytes, wake)),
        wakeOnStop_(exchange_.stop, wake) {}

  /// Hands over what there is. Returns the result once there is one.
  std::optional<Result<void>> advance(StreamingFetcher& fetcher, EventLoop& loop) {
    if (exchange_.stop.stop_requested() && !hasStarted_) return exchangeStopped();
    if (!std::exchange(hasStarted_, true))
      FetchBuffer::start(buffer_, fetcher, exchange_.request, stop_.get_token());
    ResponseReceiver& receiver = *exchange_.receiver;
    if (!end_ && receiver.tryResume()) {
      if (Result<void> taken = handOver(buffer_->take(), loop); !taken) return taken;
    }
    if (end_ && (!*end_ || receiver.tryResume())) return end_;
    if (exchange_.stop.stop_requested() || hasWaitedEnough_) return exchangeStopped();
    return std::nullopt;
  }

  void end(Result<void> result) noexcept {
    buffer_->close();
    const HostCodeScope scope;
    stop_.request_stop();
    exchange_.receiver->onEnd(std::move(result));
  }

 private:
  Result<void> handOver(FetchBuffer::Contents contents, EventLoop& loop) {
    ResponseReceiver& receiver = *exchange_.receiver;
    if (contents.wasSent) receiver.onSent();
    if (contents.head) {
      const std::size_t limit = options_.http.maxHeaderBytes;
      if (bytesOf(contents.head->headers) > limit) return headersTooLarge(limit);
      if (!receiver.onHead(std::move(*contents.head))) return exchangeStopped();
      if (!receiver.wantsBody())
        unwantedBody_.emplace(loop, kUnwantedBodyTimeout, [this] { hasWaitedEnough_ = true; });
    }
    if (!contents.data.empty() && !receiver.onData(contents.data)) return exchangeStopped();
    end_ = std::move(contents.end);
    return {};
  }

  const Exchange exchange_;
  const LoaderOptions& options_;
  const std::shared_ptr<FetchBuffer> buffer_;
  const std::stop_callback<std::function<void()>> wakeOnStop_;
  std::stop_source stop_;  // The fetcher's own, so that its callbacks never run on the main loop.
  std::optional<EventLoop::Timer> unwantedBody_;
  std::optional<Result<void>> end_;
  bool hasStarted_ = false;
  bool hasWaitedEnough_ = false;
};

class StreamingTransport : public Transport {
 public:
  StreamingTransport(StreamingFetcher& fetcher, const LoaderOptions& options)
      : fetcher_(fetcher), options_(options) {}
  StreamingTransport(const StreamingTransport&) = delete;
  StreamingTransport& operator=(const StreamingTransport&) = delete;
  ~StreamingTransport() override { StreamingTransport::close(); }

  void start(Exchange exchange) override {
    const std::shared_ptr<ResponseReceiver> receiver = exchange.receiver;
    if (!ensureThread()) return receiver->onEnd(noRoomForThread());
    const std::lock_guard lock(mutex_);
    incoming_.emplace_back(std::move(exchange), options_,
                           [mailbox = mailbox_] { mailbox->wake(); });
    ++unended_;
    wake();
  }

  void wake() override { mailbox_->wake(); }

  void settle(SteadyClock::time_point deadline) override {
    std::unique_lock lock(mutex_);
    ended_.wait_until(lock, deadline, [this] { return unended_ == 0; });
  }

  void close() override {
    loop_.stop();
    running_.splice(running_.end(), incoming_);
    for (; !running_.empty(); running_.pop_front()) running_.front().end(exchangeStopped());
  }

 private:
  bool ensureThread() {
    try {
      if (!hasThread_) loop_.start({[this] { advanceAll(); }, [] {}}, "triptych-stream");
    } catch (const std::system_error&) {
      return false;
    }
    return hasThread_ = true;
  }

  void advanceAll() {
    std::unique_lock lock(mutex_);
    running_.splice(running_.end(), incoming_);
    lock.unlock();
    const std::size_t count = running_.remove_if([this](StreamedFetch& fetch) {
      std::optional<Result<void>> ending = outOfMemory();
      unlessOutOfMemory([&] { ending = fetch.advance(fetcher_, loop_); });
      if (ending) fetch.end(std::move(*ending));
      return ending.has_value();
    });
    lock.lock();
    unended_ -= count;
    ended_.notify_all();
  }

  StreamingFetcher& fetcher_;
  const LoaderOptions& options_;
  const std::shared_ptr<Mailbox> mailbox_ = std::make_shared<Mailbox>();
  EventLoop loop_{mailbox_};
  bool hasThread_ = false;            // Only for the main loop.
  std::list<StreamedFetch> running_;  // Only for the thread.

  std::mutex mutex_;
  std::condition_variable ended_;
  std::list<StreamedFetch> incoming_;
  std::size_t unended_ = 0;
};

}  // namespace

std::unique_ptr<Transport> makeStreamingTransport(StreamingFetcher& fetcher,
                                                  const LoaderOptions& options) {
  return std::make_unique<StreamingTransport>(fetcher, options);
}

}  // namespace triptych::detail
