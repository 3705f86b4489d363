#pragma once

#include <memory>
#include <mutex>

#include "loader/runtime/backlog.h"
#include "loader/runtime/loader_context.h"
#include "loader/runtime/sweeping_map.h"
#include "loader/runtime/worker_stage.h"

namespace triptych::detail {

/// What is on its way to one executor, or to the loader's own delivery thread. Thread-safe.
class CallbackQueue {
 public:
  explicit CallbackQueue(const LoaderContext& context)
      : undelivered(context.options.backlogBytes, context.loop) {}

  /// Counts results and previews until their callbacks have run.
  const Backlog undelivered;

 private:
  friend class CallbackDispatcher;

  std::mutex mutex_;
  TaskList waiting_;
  bool isRunning_ = false;
};

/// The threads that call the host. Even `Executor::post` is the host's code and may block, so each
/// executor is posted to apart from the others, in order. Thread-safe.
class CallbackDispatcher {
 public:
  explicit CallbackDispatcher(const LoaderContext& context) : context_(context) {}

  /// Null stands for the delivery thread.
  std::shared_ptr<CallbackQueue> queueFor(const Executor* executor);

  /// Must have succeeded before anything is sent.
  bool ensureThread() { return delivery_.ensureThread(); }
  void send(Task&& task, const std::shared_ptr<CallbackQueue>& queue) noexcept;
  /// Tells the listener, if there is one, ahead of whatever is sent after.
  void report(const std::string& url, Stage stage, StageTimes times) noexcept;

  void waitUntilIdle(SteadyClock::time_point deadline);
  void stop();

 private:
  void enqueue(Task& task, const std::shared_ptr<CallbackQueue>& queue) noexcept;
  static void drain(CallbackQueue& queue);

  const LoaderContext& context_;
  const std::shared_ptr<CallbackQueue> own_ = std::make_shared<CallbackQueue>(context_);
  std::mutex mutex_;
  SweepingMap<std::weak_ptr<CallbackQueue>, const Executor*> queues_;
  ThreadPool posting_{"triptych-post", 16, ThreadRole::Delivery};
  ThreadPool delivery_{"triptych-notify", 1, ThreadRole::Delivery};
};

}  // namespace triptych::detail
