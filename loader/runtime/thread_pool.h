#pragma once

#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "loader/runtime/mailbox.h"
#include "loader/runtime/task.h"

namespace triptych::detail {

enum class ThreadRole {
  Pipeline,  ///< Loads wait for this thread, so it must never wait for a load.
  Delivery,
};

/// Throws if the system has no room for it.
std::thread startLoaderThread(const char* name, ThreadRole role, std::function<void()> body);
bool isPipelineThread();

/// Runs tasks in order on up to `maxThreads` threads, which start as they are needed. It makes do
/// with those it has if no more can start. Tasks must not throw. Thread-safe.
class ThreadPool {
 public:
  ThreadPool(const char* name, int maxThreads, ThreadRole role = ThreadRole::Pipeline);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// Returns whether there is a thread. From then on `post` cannot fail.
  bool ensureThread() noexcept;
  /// Takes the task, unless there is no thread to run it: then it returns false.
  bool post(Task& task) noexcept;

  /// Returns once nothing is queued or running, apart from the caller's own task.
  void waitUntilIdle(SteadyClock::time_point deadline);
  /// Waits for running tasks, other than the caller's own, and runs no more.
  void stop();

 private:
  struct State;
  static void serve(State& state);
  void addThread() noexcept;

  const char* name_;
  std::size_t maxThreads_;
  ThreadRole role_;
  std::shared_ptr<State> state_;  // Shared, because a task may destroy the pool that runs it.
  std::vector<std::thread> threads_;
};

}  // namespace triptych::detail
