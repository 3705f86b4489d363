#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "loader/runtime/task.h"

namespace triptych::detail {

using SteadyClock = std::chrono::steady_clock;

/// The one thread on which all jobs and queues live, so that they need no locks. It only decides:
/// anything slow goes to another thread, which posts its result back.
class EventLoop {
 public:
  /// Cancels its task when destroyed. Only for the loop's thread.
  class Timer {
   public:
    Timer(EventLoop& loop, std::chrono::milliseconds delay, Task task);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { loop_.timers_.erase(key_); }

   private:
    EventLoop& loop_;
    std::pair<SteadyClock::time_point, const Timer*> key_;
  };

  /// `afterBatch` runs whenever the tasks that were waiting have all run.
  void start(Task afterBatch);
  /// Thread-safe, even after `stop`.
  void post(Task task);
  /// Runs what is queued, then ends the thread.
  void stop();
  /// Destroys what was posted after `stop`.
  void discardTasks();

 private:
  void run();
  void runDueTimers();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Task> tasks_;
  bool stopping_ = false;

  Task afterBatch_;
  std::map<std::pair<SteadyClock::time_point, const Timer*>, Task> timers_;
  std::thread thread_;
};

}  // namespace triptych::detail
