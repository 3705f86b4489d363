#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "triptych/executor.h"

namespace triptych {

struct QueueExecutor::Impl {
  std::function<void()> wake;
  std::atomic<std::thread::id> owner = std::this_thread::get_id();
  std::mutex mutex;
  std::condition_variable arrived;
  std::vector<std::function<void()>> tasks;
};

QueueExecutor::QueueExecutor(std::function<void()> wake) : impl_(std::make_unique<Impl>()) {
  impl_->wake = std::move(wake);
}

QueueExecutor::~QueueExecutor() = default;

std::size_t QueueExecutor::drain() {
  impl_->owner = std::this_thread::get_id();
  std::vector<std::function<void()>> tasks;
  {
    const std::lock_guard lock(impl_->mutex);
    tasks.swap(impl_->tasks);
  }
  for (const std::function<void()>& task : tasks) task();
  return tasks.size();
}

std::size_t QueueExecutor::waitAndDrain() {
  {
    std::unique_lock lock(impl_->mutex);
    impl_->arrived.wait(lock, [this] { return !impl_->tasks.empty(); });
  }
  return drain();
}

void QueueExecutor::post(std::function<void()> task) {
  std::unique_lock lock(impl_->mutex);
  impl_->tasks.push_back(std::move(task));
  const bool wasEmpty = impl_->tasks.size() == 1;
  lock.unlock();
  impl_->arrived.notify_all();
  if (wasEmpty && impl_->wake) impl_->wake();
}

bool QueueExecutor::runsOnThisThread() const { return impl_->owner == std::this_thread::get_id(); }

}  // namespace triptych
