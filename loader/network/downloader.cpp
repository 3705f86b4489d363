#include "loader/network/downloader.h"

#include "loader/network/download.h"

namespace triptych::detail {

constexpr int kTokenThreads = 8;
constexpr int kProxyThreads = 2;

Downloader::Downloader(const LoaderContext& context, EventLoop& loop, DiskCache& disk,
                       ResumableBodies& resumable)
    : context_(context),
      loop_(loop),
      disk_(disk),
      resumable_(resumable),
      queue_(context.options.http.maxDownloads, context.options.http.maxConnectionsPerHost,
             WorkQueue::Sharing::Fair),
      tokens_(context, *context.loop, "triptych-token", kTokenThreads, kTokenThreads),
      proxies_(context, *context.loop, "triptych-proxy", kProxyThreads,
               context.options.http.maxDownloads) {
  const LoaderOptions& options = context.options;
  transports_.emplace("", makeCurlTransport(context));
  for (const auto& [scheme, fetcher] : options.fetchers) {
    StreamingFetcher* streaming = fetcher->asStreaming();
    transports_.emplace(scheme, streaming != nullptr
                                    ? makeStreamingTransport(*streaming, options)
                                    : makeFetcherTransport(fetcher, options.http.maxDownloads));
    if (streaming == nullptr) offLink_.insert(scheme);
  }
}

Transport& Downloader::transportFor(const Url& url) {
  return *transports_.at(hasFetcher(url) ? url.scheme : "");
}

void Downloader::dispatch(Urgency minimum) {
  waitingForMemory_.sort([](const Download* a, const Download* b) {
    return Rank{a->urgency(), a->rank().order} < Rank{b->urgency(), b->rank().order};
  });
  for (auto next = waitingForMemory_.begin(); next != waitingForMemory_.end();)
    (*next++)->continueIfMemory();
  if (isShortOfMemory()) std::ranges::for_each(withSinks_, &Download::hurry);
  linkWatch_.reset();
  const bool isOpen = minimum < Urgency::High;
  if (isOpen) preventStarvation();
  // A thread is blocked on those above `High`, or other downloads are.
  queue_.dispatch(minimum, [this](const std::string& origin, Urgency urgency) {
    return urgency > Urgency::High || hasRoomFor(origin, urgency);
  });
  for (Download* download : onLink_) download->stopIfInTheWay();
  // One at a time, so that each counts before the next is asked about.
  if (std::ranges::any_of(stopped_, [](Download* one) { return one->resumeIfRoom(false); }))
    context_.loop->wake();
  // Each has a download's slot already.
  tokens_.dispatch(Urgency::Suspended);
  proxies_.dispatch(Urgency::Suspended);
}

bool Downloader::usesLink(const std::string& origin) const {
  return !offLink_.contains(origin.substr(0, origin.find(':')));
}

// Room comes as bytes arrive and as time passes, and neither wakes the loop.
bool Downloader::hasRoomFor(const std::string& origin, Urgency urgency) {
  constexpr std::chrono::milliseconds kLookAgainAfter(5);
  if (!usesLink(origin) || link_.mayStart(origin, urgency, SteadyClock::now())) return true;
  if (!linkWatch_) linkWatch_.emplace(loop_, kLookAgainAfter, [] {});
  return false;
}

// A priority that has waited a whole period behind higher ones gets to start one download.
void Downloader::preventStarvation() {
  constexpr std::chrono::seconds kPeriod(4);
  const TimePoint now = context_.now();
  if (abs(now - lookedAt_) < kPeriod) return;
  lookedAt_ = now;
  for (const Urgency urgency : {Urgency::Prefetch, Urgency::Low, Urgency::Normal}) {
    const auto index = static_cast<std::size_t>(urgency);
    const auto stopped = std::ranges::find(stopped_, urgency, &Download::urgency);
    WorkQueue::Ticket* queued = queue_.firstOf(urgency);
    const bool waits = queued != nullptr || stopped != stopped_.end();
    const bool isOutranked =
        link_.hasTransferAbove(urgency) ||
        std::find(hasStarted_.begin() + index + 1, hasStarted_.end(), true) != hasStarted_.end();
    if (!std::exchange(wasWaiting_.at(index), waits) || !waits || hasStarted_.at(index) ||
        !isOutranked)
      continue;
    stopped != stopped_.end() ? void((*stopped)->resumeIfRoom(true))
                              : queued->setUrgency(Urgency::High);
  }
  hasStarted_ = {};
}

void Downloader::settle(SteadyClock::time_point deadline) {
  for (const auto& [scheme, transport] : transports_) transport->settle(deadline);
}

void Downloader::close() {
  for (const auto& [scheme, transport] : transports_) transport->close();
}

}  // namespace triptych::detail
