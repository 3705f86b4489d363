#include "loader/runtime/thread_pool.h"

#include <condition_variable>
#include <deque>
#include <mutex>

#include "loader/platform.h"

namespace triptych::detail {
namespace {

thread_local bool onPipelineThread = false;

}  // namespace

void adoptThread(const char* name, ThreadRole role) {
  prepareThread(name);
  onPipelineThread = role == ThreadRole::Pipeline;
  setThreadPolite(onPipelineThread);
}

bool isPipelineThread() { return onPipelineThread; }

struct ThreadPool::State {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Task> tasks;
  std::size_t idleThreads = 0;
  bool stopped = false;
};

ThreadPool::ThreadPool(const char* name, int maxThreads, ThreadRole role)
    : name_(name), maxThreads_(maxThreads), role_(role), state_(std::make_shared<State>()) {}

ThreadPool::~ThreadPool() { stop(); }

void ThreadPool::post(Task task) {
  std::unique_lock lock(state_->mutex);
  state_->tasks.push_back(std::move(task));
  if (!state_->stopped && state_->tasks.size() > state_->idleThreads &&
      threads_.size() < maxThreads_) {
    threads_.emplace_back([state = state_, name = name_, role = role_] {
      adoptThread(name, role);
      serve(*state);
    });
  }
  const std::shared_ptr<State> state = state_;
  lock.unlock();
  state->changed.notify_one();
}

void ThreadPool::stop() {
  {
    const std::lock_guard lock(state_->mutex);
    state_->stopped = true;
  }
  state_->changed.notify_all();
  for (std::thread& thread : threads_) {
    if (thread.get_id() == std::this_thread::get_id()) thread.detach();
    if (thread.joinable()) thread.join();
  }
  std::deque<Task> abandoned;
  const std::lock_guard lock(state_->mutex);
  abandoned.swap(state_->tasks);
}

void ThreadPool::serve(State& state) {
  while (true) {
    std::unique_lock lock(state.mutex);
    ++state.idleThreads;
    state.changed.wait(lock, [&] { return state.stopped || !state.tasks.empty(); });
    --state.idleThreads;
    if (state.stopped) return;
    const Task task = std::move(state.tasks.front());
    state.tasks.pop_front();
    lock.unlock();
    task();
  }
}

}  // namespace triptych::detail
