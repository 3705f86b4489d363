#include "loader/delivery/callback_dispatcher.h"

namespace triptych::detail {

std::shared_ptr<CallbackQueue> CallbackDispatcher::queueFor(const Executor* executor) {
  if (executor == nullptr) return own_;
  const std::lock_guard lock(mutex_);
  return queues_.findOrCreate(executor, context_);
}

void CallbackDispatcher::send(Task&& task, const std::shared_ptr<CallbackQueue>& queue) noexcept {
  if (queue != own_ && !context_.options.eventListener) return enqueue(task, queue);
  // By way of the delivery thread, so that the listener hears first.
  if (queue != own_)
    unlessOutOfMemory(
        [&] { task = makeTask([this, task, queue]() mutable { enqueue(task, queue); }); });
  delivery_.post(task);
}

void CallbackDispatcher::enqueue(Task& task, const std::shared_ptr<CallbackQueue>& queue) noexcept {
  const std::lock_guard lock(queue->mutex_);
  unlessOutOfMemory([&] {
    if (queue->isRunning_) return;
    Task start = makeTask([queue] { drain(*queue); });
    queue->isRunning_ = posting_.post(start);
  });
  // Without memory or a thread for the queue, the delivery thread does its work.
  queue->isRunning_ ? queue->waiting_.splice(queue->waiting_.end(), task)
                    : void(delivery_.post(task));
}

void CallbackDispatcher::drain(CallbackQueue& queue) {
  std::unique_lock lock(queue.mutex_);
  while (!queue.waiting_.empty()) {
    std::function<void()> task = takeFirst(queue.waiting_);
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
  }
  queue.isRunning_ = false;
}

void CallbackDispatcher::report(const std::string& url, Stage stage, StageTimes times) noexcept {
  if (!context_.options.eventListener) return;
  unlessOutOfMemory([&] {
    Task tell = makeTask([listener = context_.options.eventListener,
                          event = StageEvent{url, stage, times.waited, times.took}] {
      callGuarded([&] { listener->onStageFinished(event); });
    });
    delivery_.post(tell);
  });
}

void CallbackDispatcher::waitUntilIdle(SteadyClock::time_point deadline) {
  for (ThreadPool* pool : {&delivery_, &posting_}) pool->waitUntilIdle(deadline);
}

void CallbackDispatcher::stop() {
  for (ThreadPool* pool : {&delivery_, &posting_}) pool->stop();
}

}  // namespace triptych::detail
