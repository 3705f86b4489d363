#include <condition_variable>

#include "loader/network/fetch_buffer.h"
#include "loader/network/transport.h"

namespace triptych {

Result<FetchResponse> StreamingFetcher::fetch(const FetchRequest& request, std::stop_token stop) {
  if (runsOnThisThread())
    return Error{ErrorKind::Blocked, "a fetch cannot wait on the thread that it needs"};
  std::mutex mutex;
  std::condition_variable_any changed;
  bool hasNews = false;
  const auto buffer = std::make_shared<detail::FetchBuffer>(UINT64_MAX, [&] {
    const std::lock_guard lock(mutex);
    hasNews = true;
    changed.notify_one();
  });
  // However this ends, the buffer stops waking it, and the fetcher stops.
  const std::stop_source own;
  const std::shared_ptr<void> closing(nullptr, [buffer, own = own](void*) mutable {
    buffer->close();
    own.request_stop();
  });
  detail::FetchBuffer::start(buffer, *this, request, own.get_token());

  for (FetchResponse response;;) {
    std::unique_lock lock(mutex);
    if (!changed.wait(lock, stop, [&] { return hasNews; }) || stop.stop_requested())
      return detail::exchangeStopped();
    hasNews = false;
    lock.unlock();
    auto [wasSent, head, data, end] = buffer->take();
    if (head) response = {{}, head->status, std::move(head->headers)};
    response.body.insert(response.body.end(), data.begin(), data.end());
    if (end && !*end) return end->error();
    if (end) return response;
  }
}

}  // namespace triptych
