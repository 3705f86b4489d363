#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "loader/runtime/task.h"

namespace triptych::detail {

enum class ThreadRole {
  Pipeline,  ///< Loads wait for this thread, so it must never wait for a load.
  Delivery,
};

/// Call first on each of the loader's threads.
void adoptThread(const char* name, ThreadRole role);
bool isPipelineThread();

/// Runs tasks in order on up to `maxThreads` threads, which start as they are needed. Thread-safe.
class ThreadPool {
 public:
  ThreadPool(const char* name, int maxThreads, ThreadRole role = ThreadRole::Pipeline);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  void post(Task task);
  /// Waits for running tasks, other than the caller's own, and runs no more.
  void stop();

 private:
  struct State;
  static void serve(State& state);

  const char* name_;
  std::size_t maxThreads_;
  ThreadRole role_;
  std::shared_ptr<State> state_;  // Shared, because a task may destroy the pool that runs it.
  std::vector<std::thread> threads_;
};

}  // namespace triptych::detail
