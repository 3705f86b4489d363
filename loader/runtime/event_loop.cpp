#include "loader/runtime/event_loop.h"

#include <algorithm>

#include "loader/runtime/thread_pool.h"

namespace triptych::detail {

EventLoop::Timer::Timer(EventLoop& loop, std::chrono::milliseconds delay, Task task)
    : loop_(loop),
      key_(SteadyClock::now() + std::min<std::chrono::milliseconds>(delay, std::chrono::years(1)),
           this) {
  loop.timers_.emplace(key_, std::move(task));
}

void EventLoop::start(Task afterBatch) {
  afterBatch_ = std::move(afterBatch);
  thread_ = std::thread([this] { run(); });
}

void EventLoop::post(Task task) {
  {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
  }
  changed_.notify_one();
}

void EventLoop::stop() {
  post([this] { stopping_ = true; });
  thread_.join();
}

void EventLoop::discardTasks() {
  std::vector<Task> abandoned;
  const std::lock_guard lock(mutex_);
  abandoned.swap(tasks_);
}

void EventLoop::run() {
  adoptThread("triptych-loop", ThreadRole::Pipeline);
  std::vector<Task> batch;
  while (!stopping_) {
    std::unique_lock lock(mutex_);
    const auto hasTasks = [this] { return !tasks_.empty(); };
    if (timers_.empty()) {
      changed_.wait(lock, hasTasks);
    } else {
      changed_.wait_until(lock, timers_.begin()->first.first, hasTasks);
    }
    batch.swap(tasks_);
    lock.unlock();

    for (Task& task : batch) std::exchange(task, {})();
    batch.clear();
    runDueTimers();
    afterBatch_();
  }
}

void EventLoop::runDueTimers() {
  while (!timers_.empty() && timers_.begin()->first.first <= SteadyClock::now()) {
    timers_.extract(timers_.begin()).mapped()();
  }
}

}  // namespace triptych::detail
