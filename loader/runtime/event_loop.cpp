#include "loader/runtime/event_loop.h"

#include <algorithm>

#include "loader/runtime/thread_pool.h"

namespace triptych::detail {

EventLoop::Timer::Timer(EventLoop& loop, std::chrono::milliseconds delay,
                        std::function<void()> task)
    : loop_(loop),
      key_(SteadyClock::now() + std::min<std::chrono::milliseconds>(delay, std::chrono::years(1)),
           this) {
  loop.timers_.emplace(key_, std::move(task));
}

void EventLoop::start(Hooks hooks, const char* threadName) {
  hooks_ = std::move(hooks);
  thread_ = startLoaderThread(threadName, ThreadRole::Pipeline, [this] { run(); });
}

void EventLoop::stop() {
  mailbox_->change([this] { mailbox_->closing_ = true; });
  if (thread_.joinable()) thread_.join();
}

void EventLoop::discardTasks() {
  TaskList abandoned;
  const std::lock_guard lock(mailbox_->mutex_);
  abandoned.swap(mailbox_->tasks_);
}

template <class Step>
void EventLoop::runGuarded(const Step& step) {
  if (!unlessOutOfMemory(step)) outOfMemory_ = true;
}

void EventLoop::run() {
  Mailbox& mailbox = *mailbox_;
  for (bool closing = false; !closing;) {
    TaskList batch;
    std::unique_lock lock(mailbox.mutex_);
    const auto isWoken = [&] { return mailbox.woken_; };
    if (timers_.empty()) {
      mailbox.changed_.wait(lock, isWoken);
    } else {
      mailbox.changed_.wait_until(lock, timers_.begin()->first.first, isWoken);
    }
    batch.swap(mailbox.tasks_);
    mailbox.woken_ = false;
    outOfMemory_ = std::exchange(mailbox.lostTask_, false);
    closing = mailbox.closing_;
    lock.unlock();

    const auto began = SteadyClock::now();
    while (!batch.empty()) runGuarded([&] { takeFirst(batch)(); });
    runTimersDueBefore(began);
    if (!closing) runGuarded(hooks_.afterBatch);
    if (!outOfMemory_) continue;
    hooks_.onOutOfMemory();
    mailbox.wake();
  }
}

// So even a timer with no delay lets what was waiting in the queues go first.
void EventLoop::runTimersDueBefore(SteadyClock::time_point time) {
  while (!timers_.empty() && timers_.begin()->first.first < time) {
    runGuarded(timers_.extract(timers_.begin()).mapped());
  }
}

}  // namespace triptych::detail
