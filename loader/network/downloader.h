#pragma once

#include <list>
#include <map>
#include <random>
#include <set>

#include "loader/disk/disk_cache.h"
#include "loader/network/body_budget.h"
#include "loader/network/link_estimator.h"
#include "loader/network/rate_limiter.h"
#include "loader/network/resumable_bodies.h"
#include "loader/network/transport.h"

namespace triptych::detail {

class Download;

/// The third tier: the queue, the limits and the transports that a loader's `Download`s share. Only
/// for the loop, unless it says otherwise.
class Downloader {
 public:
  Downloader(const LoaderContext& context, EventLoop& loop, DiskCache& disk,
             ResumableBodies& resumable);

  /// Lets downloads go on that were waiting for memory, and starts those that are this urgent.
  void dispatch(Urgency minimum);
  bool isShortOfMemory() const { return !waitingForMemory_.empty(); }
  /// From 0 to 1.
  double jitter() { return std::uniform_real_distribution<>()(random_); }

  // These four are for any thread.
  ThreadPool& tokenThreads() { return tokens_.threads(); }
  ThreadPool& proxyThreads() { return proxies_.threads(); }
  /// As `Transport::settle` and `Transport::close`, for every transport.
  void settle(SteadyClock::time_point deadline);
  void close();

 private:
  friend class Download;

  bool hasFetcher(const Url& url) const { return transports_.contains(url.scheme); }
  Transport& transportFor(const Url& url);
  /// False for a plain `Fetcher`, which gives its body all at once and may not use the network at
  /// all.
  bool usesLink(const std::string& origin) const;
  bool hasRoomFor(const std::string& origin, Urgency urgency);
  void noteStart(Urgency urgency) { hasStarted_.at(static_cast<std::size_t>(urgency)) = true; }
  void preventStarvation();

  const LoaderContext& context_;
  EventLoop& loop_;
  DiskCache& disk_;
  ResumableBodies& resumable_;

  WorkQueue queue_;
  std::uint64_t lastOrder_ = 0;  // The back of the queue.
  RateLimiter rateLimiter_{context_.options, loop_, queue_};
  BodyBudget budget_{context_};
  std::list<Download*> waitingForMemory_;
  std::list<Download*> withSinks_;

  LinkEstimator link_;
  std::list<Download*> onLink_;
  std::list<Download*> stopped_;  // For the sake of more urgent ones.
  std::optional<EventLoop::Timer> linkWatch_;
  // By urgency, since the last look for starving downloads.
  std::array<bool, static_cast<std::size_t>(Urgency::Blocking) + 1> hasStarted_{}, wasWaiting_{};
  TimePoint lookedAt_{};

  /// The length and urgency of the last body from each HTTP/2 host, if that was a large one.
  LruCache<std::string, std::pair<std::uint64_t, Urgency>> lastLargeBody_{256};
  WorkerStage<const LoaderContext> tokens_, proxies_;
  std::set<std::string> offLink_;                                 // Schemes.
  std::map<std::string, std::unique_ptr<Transport>> transports_;  // By scheme. libcurl's has none.
  std::minstd_rand random_{std::random_device()()};
};

}  // namespace triptych::detail
