#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "loader/runtime/memory_budget.h"
#include "loader/runtime/thread_pool.h"
#include "src/support/process.h"
#include "triptych/clock.h"
#include "triptych/codec.h"

namespace triptych::detail {

class Playback;

/// What a loader's animations share. Their threads are apart from the decoders, so that neither a
/// long queue of loads nor a wall of animations can starve the other. Thread-safe, and it outlives
/// the loader for as long as its players do.
class Animator : public std::enable_shared_from_this<Animator> {
 public:
  /// After `askForSweeps`, `releaseIdle` is to be called now and then until it returns false.
  Animator(std::shared_ptr<Clock> clock, std::shared_ptr<MemoryBudget> budget, int threads,
           std::function<void()> askForSweeps)
      : clock_(std::move(clock)),
        budget_(std::move(budget)),
        askForSweeps_(std::move(askForSweeps)),
        workers_("triptych-frames", threads) {}

  /// The one playback of this animation.
  std::shared_ptr<Playback> play(const DecodedImage& image);
  /// Takes back the memory of those not drawn since the last call. Returns whether any holds some.
  bool releaseIdle();

  void waitUntilIdle(SteadyClock::time_point deadline) { workers_.waitUntilIdle(deadline); }
  void close();

  // For playbacks.
  bool isInherited() const { return process_.isInherited(); }
  bool isClosed() const { return closed_; }
  TimePoint now() const { return clock_->now(); }
  MemoryBudget& budget() const { return *budget_; }
  bool post(Task task);
  void forget(const Animation* animation);

 private:
  const ProcessMark process_;
  const std::shared_ptr<Clock> clock_;
  const std::shared_ptr<MemoryBudget> budget_;
  const std::function<void()> askForSweeps_;

  std::mutex mutex_;
  std::unordered_map<const Animation*, std::weak_ptr<Playback>> playbacks_;
  std::atomic<bool> closed_ = false;
  bool isSwept_ = false;
  bool hasPosted_ = false;  // Since the last sweep began.
  ThreadPool workers_;
};

}  // namespace triptych::detail
