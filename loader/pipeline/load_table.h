#pragma once

#include <unordered_map>

#include "loader/pipeline/backpressure.h"
#include "loader/runtime/completion.h"

namespace triptych::detail {

/// Owns the tasks of the loads in flight, and of the refreshes that nobody waits for. Only for the
/// loop.
class LoadTable {
 public:
  explicit LoadTable(Pipeline& pipeline) : pipeline_(pipeline), backpressure_(pipeline) {}

  void add(const std::shared_ptr<Load>& load, Plans plans);
  /// Gives the load a new urgency, or with none has it finish with `Cancelled`.
  void change(LoadId id, std::optional<Urgency> urgency);
  /// Starts whatever can start.
  void dispatch();

  /// Hurries along the work that no load waits for, and lets go of the token once there is none.
  void awaitBackground(Completion::Token token, bool withRefreshes);
  /// Drops every task. Their loads are not told.
  void clear() noexcept;
  /// Drops all the work, and fails every load with it.
  void failAllForWantOfMemory() noexcept;

  // For tasks.
  void noteDelivery(const LoadTask& task) { backpressure_.noteDelivery(task); }
  void moveToBackground(LoadTask& task);
  void remove(LoadTask& task);

 private:
  Urgency backgroundUrgency() const {
    return backgroundWaiters_.empty() && checkWaiters_.empty() ? Urgency::Prefetch
                                                               : Urgency::Blocking;
  }

  Pipeline& pipeline_;
  Backpressure backpressure_;
  std::unordered_map<LoadId, LoadTask> tasks_;
  std::unordered_map<std::string, LoadTask*> refreshes_;
  std::vector<Completion::Token> backgroundWaiters_;
  std::vector<Completion::Token> checkWaiters_;  // They do not wait for refreshes.
};

}  // namespace triptych::detail
