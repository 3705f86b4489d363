#include "loader/disk/write_queue.h"

namespace triptych::detail {
namespace {

constexpr std::chrono::seconds kLongestWrite(1);

}  // namespace

WriteQueue::WriteQueue(CacheDirectory& directory, const LoaderOptions& options)
    : writer_(directory, options, [this] { return waiters_ > 0; }) {}

WriteQueue::~WriteQueue() {
  ++waiters_;  // For good, since closing the caches takes their locks too.
  waitUntil([this] { return !draining_ && next_.empty() && last_.empty(); });
}

void WriteQueue::post(Task&& task, Turn turn) noexcept {
  const std::lock_guard lock(mutex_);
  TaskList& tasks = turn == Turn::Next ? next_ : last_;
  tasks.splice(tasks.end(), task);
  if (draining_) return;
  unlessOutOfMemory([this] {
    Task start = makeTask([this] { drain(); });
    draining_ = thread_.post(start);
  });
  stallsAt_ = draining_ ? SteadyClock::time_point::max() : SteadyClock::time_point::min();
}

bool WriteQueue::isStalled() const { return SteadyClock::now() >= stallsAt_.load(); }

SteadyClock::time_point WriteQueue::soonestStall() const {
  const auto now = SteadyClock::now();
  return std::clamp(stallsAt_.load(), now, now + kLongestWrite);
}

void WriteQueue::awaitProgress(std::unique_lock<std::mutex>& lock, bool wasStalled) {
  if (draining_) {
    wasStalled ? progressed_.wait(lock) : void(progressed_.wait_until(lock, soonestStall()));
    return;
  }
  // No thread could be started, so whoever waits does the work.
  draining_ = true;
  lock.unlock();
  drain();
  lock.lock();
}

void WriteQueue::drain() {
  std::unique_lock lock(mutex_);
  drainer_ = std::this_thread::get_id();
  while (!next_.empty() || !last_.empty()) {
    std::function<void()> task = takeFirst(next_.empty() ? last_ : next_);
    stallsAt_ = SteadyClock::now() + kLongestWrite;
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
    progressed_.notify_all();
  }
  stallsAt_ = SteadyClock::time_point::max();
  draining_ = false;
  drainer_ = {};
}

}  // namespace triptych::detail
