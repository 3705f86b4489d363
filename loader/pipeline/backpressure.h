#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "loader/pipeline/load_task.h"

namespace triptych::detail {

/// Suspends the loads of an executor that has too much to deliver, and no others.
class Backpressure {
 public:
  explicit Backpressure(Pipeline& pipeline) : pipeline_(pipeline) {}

  /// Starts the task now or later.
  void start(LoadTask& task);
  /// Call once its load has finished.
  void remove(LoadTask& task);
  void setUrgency(LoadTask& task, Urgency urgency);
  /// Call after giving its load something to deliver.
  void noteDelivery(const LoadTask& task);

  /// Suspends and resumes. Call before each dispatch.
  void apply();
  void clear();

 private:
  using Queue = std::shared_ptr<CallbackQueue>;
  using Time = SteadyClock::time_point;

  /// The tasks whose results go to one queue.
  struct Tasks {
    std::unordered_set<LoadTask*> running;
    std::map<Rank, LoadTask*> suspended;
    std::unordered_set<LoadTask*> suspendedWithJobs;
    std::optional<Time> fullSince;
    Time nextResumption;
  };

  // These return when to look again.
  Time suspend(Tasks& tasks);
  Time resume(Tasks& tasks, const Queue& queue);

  Pipeline& pipeline_;
  std::unordered_map<Queue, Tasks> byQueue_;
  std::unordered_set<Queue> watched_;  // They are full, or have suspended tasks.
  std::optional<EventLoop::Timer> timer_;
};

}  // namespace triptych::detail
