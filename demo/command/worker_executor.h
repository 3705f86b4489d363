#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "triptych/executor.h"

namespace triptych::command {

/// Runs callbacks on several threads, so that images are encoded and saved in parallel.
class WorkerExecutor : public Executor {
 public:
  explicit WorkerExecutor(int threadCount) {
    for (int i = 0; i < threadCount; ++i)
      threads_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
  }

  void post(std::function<void()> task) override {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
    arrived_.notify_one();
  }

 private:
  void serve(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (arrived_.wait(lock, stop, [this] { return !tasks_.empty(); })) {
      const std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::deque<std::function<void()>> tasks_;
  std::vector<std::jthread> threads_;
};

}  // namespace triptych::command
