#include "loader/network/downloader.h"

#include "loader/network/download.h"

namespace triptych::detail {

constexpr int kTokenThreads = 8;

Downloader::Downloader(const LoaderContext& context, EventLoop& loop, DiskCache& disk,
                       ResumableBodies& resumable)
    : context_(context),
      loop_(loop),
      disk_(disk),
      resumable_(resumable),
      queue_(context.options.http.maxDownloads, context.options.http.maxConnectionsPerHost,
             WorkQueue::Sharing::Fair),
      tokens_(context, *context.loop, "triptych-token", kTokenThreads, kTokenThreads) {
  const HttpOptions& http = context.options.http;
  transports_.emplace("", makeCurlTransport(http));
  for (const auto& [scheme, fetcher] : context.options.fetchers)
    transports_.emplace(scheme, makeFetcherTransport(fetcher, http.maxDownloads));
}

Transport& Downloader::transportFor(const Url& url) {
  return *transports_.at(transports_.contains(url.scheme) ? url.scheme : "");
}

void Downloader::dispatch(Urgency minimum) {
  waitingForMemory_.sort(
      [](const Download* a, const Download* b) { return a->rank() < b->rank(); });
  for (auto next = waitingForMemory_.begin(); next != waitingForMemory_.end();)
    (*next++)->continueIfMemory();
  queue_.dispatch(minimum);
  tokens_.dispatch(Urgency::Suspended);  // Each has a download's slot already.
}

void Downloader::settle(SteadyClock::time_point deadline) {
  for (const auto& [scheme, transport] : transports_) transport->settle(deadline);
}

void Downloader::close() {
  for (const auto& [scheme, transport] : transports_) transport->close();
}

}  // namespace triptych::detail
