#pragma once

#include <map>
#include <memory>
#include <random>

#include "loader/cache/image_plan.h"
#include "loader/cache/tiers.h"
#include "loader/net/transport.h"
#include "loader/pipeline/counters.h"
#include "loader/pipeline/outcomes.h"
#include "loader/runtime/job.h"
#include "loader/runtime/memory_budget.h"
#include "loader/runtime/sweeping_map.h"
#include "loader/runtime/worker_stage.h"

namespace triptych::detail {

/// What the jobs of one loader share. Members are destroyed in reverse, so the order matters.
struct Context {
  /// Throws `std::invalid_argument` for an option that is out of range.
  explicit Context(LoaderOptions chosen);

  TimePoint now() const { return options.clock->now(); }
  ProvenancePtr provenanceOf(ResponseRecord record) const {
    return makeProvenance(std::move(record), options.http.defaultLifetime);
  }

  // Thread-safe.
  const LoaderOptions options;
  const Planner planner;
  const std::shared_ptr<Counters> counters = std::make_shared<Counters>();
  const std::shared_ptr<EventLoop> loop = std::make_shared<EventLoop>();
  Tiers tiers;
  MemoryBudget decodeBudget;
  const Backlog undecoded;
  const Backlog undelivered;
  ThreadPool delivery{"triptych-notify", 1, ThreadRole::Delivery};

  // The rest is only for the loop's thread.

  /// Starts whatever the limits, the backlogs and `paused` allow.
  void dispatch();
  Transport& transportFor(const Url& url);
  void report(const SourceSpec& source, Stage stage, StageTimes times);
  /// Keeps every request to `origin` waiting for `delay`.
  void holdOrigin(const std::string& origin, std::chrono::milliseconds delay);

  /// Once the loop has stopped and no job is left: waits for the other threads.
  void stopThreads();

  bool paused = false;
  std::minstd_rand random{std::random_device()()};
  WorkQueue downloads;
  WorkerStage lookups;
  /// One thread: writes take turns at the journal anyway, and a slow disk then idles no decoder.
  WorkerStage writes;
  WorkerStage decodes;
  /// For small bodies that are already on disk, so that slow decodes do not hold them up.
  WorkerStage quickDecodes;
  JobTable<ImageOutcome> imageJobs;
  JobTable<SourceOutcome> sourceJobs;
  /// Downloads between their job's end and their commit, for loads that come just then.
  SweepingMap<std::weak_ptr<SourceBody>> uncommitted;

 private:
  std::list<std::optional<EventLoop::Timer>> originHolds_;
  std::unique_ptr<Transport> http_;
  std::map<std::string, std::unique_ptr<Transport>> fetchers_;
};

}  // namespace triptych::detail
