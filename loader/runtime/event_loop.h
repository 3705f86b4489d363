#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <thread>

#include "loader/runtime/mailbox.h"

namespace triptych::detail {

/// The one thread on which all jobs and queues live, so that they need no locks. It only decides:
/// anything slow goes to another thread, which posts its result back through the `Mailbox`.
class EventLoop {
 public:
  /// Cancels its task when destroyed.
  class Timer {
   public:
    Timer(EventLoop& loop, std::chrono::milliseconds delay, std::function<void()> task);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { loop_.timers_.erase(key_); }

    SteadyClock::time_point due() const { return key_.first; }

   private:
    EventLoop& loop_;
    std::pair<SteadyClock::time_point, const Timer*> key_;
  };

  struct Hooks {
    /// Runs whenever the tasks that were waiting have all run.
    std::function<void()> afterBatch;
    /// A task was lost or cut short, and nobody knows whose it was.
    std::function<void()> onOutOfMemory;
  };

  explicit EventLoop(std::shared_ptr<Mailbox> mailbox) : mailbox_(std::move(mailbox)) {}

  /// Throws if there is no room for the thread.
  void start(Hooks hooks, const char* threadName = "triptych-loop");

  /// Runs what is queued, then ends the thread.
  void stop();
  /// Destroys what was posted after `stop`.
  void discardTasks();

 private:
  void run();
  void runTimersDueBefore(SteadyClock::time_point time);
  template <class Step>
  void runGuarded(const Step& step);

  const std::shared_ptr<Mailbox> mailbox_;
  Hooks hooks_;
  std::map<std::pair<SteadyClock::time_point, const Timer*>, std::function<void()>> timers_;
  bool outOfMemory_ = false;
  std::thread thread_;
};

}  // namespace triptych::detail
