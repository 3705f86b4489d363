#pragma once

#include <list>
#include <random>

#include "loader/delivery/courier.h"
#include "loader/net/transports.h"
#include "loader/pipeline/arrivals.h"
#include "loader/pipeline/rate_limits.h"
#include "loader/pipeline/tiers.h"
#include "loader/runtime/event_loop.h"
#include "loader/runtime/job.h"

namespace triptych::detail {

/// What a source job hands to its subscribers.
struct SourceOutcome {
  Supply supply;
  /// Nothing if the server confirmed a version of which only a bitmap is left.
  std::optional<Original> original;
  Arrivals::ClaimPtr download{};  ///< If it has just arrived.
};

/// What the loop's jobs are handed: the queues, and the parts of the loader that never wait. It has
/// no way to the disk but through a stage, and no other thread is given it.
struct Pipeline {
  struct Parts {
    const Commons& commons;
    Memories& memories;
    Storage& storage;
    Tiers& tiers;
    BodyRoom& bodyRoom;
    Transports& transports;
    Courier& courier;
  };
  Pipeline(const Parts& parts, DiskReaders& forLookups, Workshop& forDecodes);

  /// Starts whatever the limits, the backlogs and `paused` allow.
  void dispatch();
  /// Whether bodies that wait for a decoder are holding up downloads.
  bool isCrowded() const { return arrivals.isFull() || bodyRoom.isOverdrawn(); }
  /// From 0 to 1.
  double jitter() { return std::uniform_real_distribution<>()(random_); }
  /// Queues the write, and tells the listener when it is done.
  void store(const PlanPtr& plan, PendingEntry entry, Sequence foundAt);

  std::array<ThreadPool*, 4> workerThreads() {
    return {&lookups.threads(), &quickDecodes.threads(), &decodes.threads(), &tokens.threads()};
  }

  const Commons& commons;
  Memories& memories;
  Storage& storage;
  Tiers& tiers;
  BodyRoom& bodyRoom;
  Transports& transports;
  Courier& courier;

  EventLoop loop;
  bool paused = false;
  WorkQueue downloads;
  RateLimits rateLimits{commons.options, loop, downloads};
  /// The least seniority that a download has had: the back of the queue.
  std::uint64_t newestDownload = 0;
  /// Of downloads that are to ask again once there is room. Each may take itself out when it is
  /// called.
  std::list<std::function<void()>> roomWaiters;
  WorkerStage<const Commons> tokens;
  WorkerStage<DiskReaders> lookups;
  WorkerStage<Workshop> decodes;
  /// For small bodies that are already on disk, so that slow decodes do not hold them up.
  WorkerStage<Workshop> quickDecodes;
  Arrivals arrivals{*this};
  JobTable<ImageOutcome> imageJobs;
  JobTable<SourceOutcome> sourceJobs;

 private:
  void releaseScratchOnceIdle();
  void retryThoseWithoutRoom();

  std::minstd_rand random_{std::random_device()()};
  std::optional<EventLoop::Timer> writerWatch_;
  ScratchPool& scratch_;
  std::optional<EventLoop::Timer> scratchRelease_;
};

}  // namespace triptych::detail
