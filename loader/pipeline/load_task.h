#pragma once

#include "loader/delivery/load.h"
#include "loader/pipeline/image_job.h"

namespace triptych::detail {

class LoadTable;

/// The loop's side of one load, as `Load` is the caller's. It tries the request and then each
/// fallback, puts the image in memory, and finishes the load. After a stale image it may go on, to
/// refresh that. Destroying it leaves its jobs.
class LoadTask {
 public:
  LoadTask(Pipeline& pipeline, LoadTable& table, std::shared_ptr<Load> of, Plans plans)
      : load(std::move(of)),
        pipeline_(pipeline),
        table_(table),
        plans_(std::move(plans)),
        demand_(load->demand) {}

  // `resume`, `fail` and `refresh` may have the table destroy it before they return.

  /// Starts, or goes on after `suspend`.
  void resume();
  /// No further stage starts for its sake.
  void suspend();
  /// Lets go of all that its jobs have, such as a body. `resume` then starts afresh.
  void leaveJobs() { subscription_.reset(); }
  void fail(const Error& cause);
  void refresh(Urgency urgency);

  Rank rank() const { return demand_.rank; }
  void setUrgency(Urgency urgency);
  /// Equal for tasks that would refresh the same image.
  std::string refreshKey() const;
  /// Its load has ended, and it is only refreshing.
  bool isInBackground() const { return isInBackground_; }

  const std::shared_ptr<Load> load;

 private:
  using OnResult = void (LoadTask::*)(const Result<ImageResult>&);

  Demand demand() const;
  void takeNextPlan();
  void chooseAmongSizedUrls();
  void examineFile();
  void subscribe(CachePolicy policy, OnResult onDone);
  void onCachedCopy(const Result<ImageResult>& result);
  void onResult(const Result<ImageResult>& result);
  void noteFailure(const Error& failure);
  void keepInMemory(const ImageResult& result);
  void update(const JobUpdate& update);

  Pipeline& pipeline_;
  LoadTable& table_;
  Plans plans_;                   // Those that have yet to be tried.
  std::optional<Error> failure_;  // The request's own, once it has failed.
  Demand demand_;
  bool isSuspended_ = false;
  bool isInBackground_ = false;

  PlanPtr plan_;
  bool hasChosenUrl_ = false;
  bool hasShownStale_ = false;
  std::optional<SourceResult> file_;
  Work choosing_;
  std::unique_ptr<SourceSubscription> examining_;
  std::unique_ptr<ImageSubscription> subscription_;
};

}  // namespace triptych::detail
