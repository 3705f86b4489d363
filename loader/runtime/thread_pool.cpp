#include "loader/runtime/thread_pool.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "loader/system/platform.h"
#include "src/support/process.h"

namespace triptych::detail {
namespace {

thread_local bool onPipelineThread = false;

}  // namespace

std::thread startLoaderThread(const char* name, ThreadRole role, std::function<void()> body) {
  return startThread(name, [role, body = std::move(body)] {
    onPipelineThread = role == ThreadRole::Pipeline;
    setThreadBackground(onPipelineThread);
    body();
  });
}

bool isPipelineThread() { return onPipelineThread; }

struct ThreadPool::State {
  std::mutex mutex;
  std::condition_variable changed, taskEnded;
  TaskList tasks;
  std::size_t running = 0;
  bool stopped = false;
};

ThreadPool::ThreadPool(const char* name, int maxThreads, ThreadRole role)
    : name_(name), maxThreads_(maxThreads), role_(role), state_(std::make_shared<State>()) {}

ThreadPool::~ThreadPool() { stop(); }

void ThreadPool::addThread() noexcept {
  if (state_->stopped || threads_.size() == maxThreads_) return;
  try {
    threads_.reserve(threads_.size() + 1);
    threads_.push_back(startLoaderThread(name_, role_, [state = state_] { serve(*state); }));
  } catch (const std::exception&) {
    return;
  }
}

bool ThreadPool::ensureThread() noexcept {
  const std::lock_guard lock(state_->mutex);
  if (threads_.empty()) addThread();
  return !threads_.empty();
}

bool ThreadPool::post(Task& task) noexcept {
  const std::shared_ptr<State> state = state_;
  std::unique_lock lock(state->mutex);
  if (state->tasks.size() + state->running >= threads_.size()) addThread();
  if (threads_.empty()) return false;
  state->tasks.splice(state->tasks.end(), task);
  lock.unlock();
  state->changed.notify_one();
  return true;
}

void ThreadPool::waitUntilIdle(SteadyClock::time_point deadline) {
  std::unique_lock lock(state_->mutex);
  const bool isOwnThread =
      std::ranges::count(threads_, std::this_thread::get_id(), &std::thread::get_id) > 0;
  state_->taskEnded.wait_until(lock, deadline, [&] {
    return isOwnThread ? state_->running == 1 : state_->running == 0 && state_->tasks.empty();
  });
}

void ThreadPool::stop() {
  {
    const std::lock_guard lock(state_->mutex);
    state_->stopped = true;
  }
  state_->changed.notify_all();
  for (std::thread& thread : threads_) {
    if (thread.get_id() == std::this_thread::get_id()) {
      thread.detach();
      pinModuleOf(reinterpret_cast<const void*>(&serve));  // It has yet to return through here.
    }
    if (thread.joinable()) thread.join();
  }
  TaskList abandoned;
  const std::lock_guard lock(state_->mutex);
  abandoned.swap(state_->tasks);
}

void ThreadPool::serve(State& state) {
  std::unique_lock lock(state.mutex);
  while (true) {
    state.changed.wait(lock, [&] { return state.stopped || !state.tasks.empty(); });
    if (state.stopped) return;
    std::function<void()> task = takeFirst(state.tasks);
    ++state.running;
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
    --state.running;
    state.taskEnded.notify_all();
  }
}

}  // namespace triptych::detail
