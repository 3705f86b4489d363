#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "loader/runtime/task.h"
#include "src/support/out_of_memory.h"

namespace triptych::detail {

using SteadyClock = std::chrono::steady_clock;

/// All that other threads may do with the event loop. Thread-safe, even once the loop has stopped.
class Mailbox {
 public:
  void post(Task&& task) noexcept {
    change([&] { tasks_.splice(tasks_.end(), task); });
  }

  /// With no memory for the task, the loop learns that one was lost.
  template <std::invocable Function>
  void post(Function function) noexcept {
    if (unlessOutOfMemory([&] { post(makeTask(std::move(function))); })) return;
    change([this] { lostTask_ = true; });
  }

  /// Has the loop look at its queues.
  void wake() noexcept {
    change([] {});
  }

 private:
  friend class EventLoop;

  template <class Change>
  void change(Change make) {
    {
      const std::lock_guard lock(mutex_);
      make();
      woken_ = true;
    }
    changed_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  TaskList tasks_;
  bool woken_ = false;
  bool lostTask_ = false;
  bool closing_ = false;
};

}  // namespace triptych::detail
