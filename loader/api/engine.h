#pragma once

#include <memory>
#include <optional>

#include "loader/animation/animator.h"
#include "loader/delivery/load_registry.h"
#include "loader/pipeline/load_table.h"
#include "loader/request/request_hook.h"
#include "loader/runtime/exit_hook.h"
#include "triptych/load_handle.h"

namespace triptych::detail {

/// What is behind an `ImageLoader`. It owns the parts, and takes loads from any thread to the
/// loop's. Thread-safe.
///
/// A memory hit needs no plan, so `plans` starts empty, and is filled by the first method that
/// does. The requests that it is given have been through the hook.
class Engine {
 public:
  explicit Engine(LoaderOptions options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  /// Fresh or not.
  MemoryEntryPtr findInMemory(const RequestSpec& request, Plans& plans);
  /// A usable image from memory, counted as a load that has ended.
  std::optional<Image> takeMemoryHit(const RequestSpec& request, Plans& plans);
  /// The same, but only if the request's callbacks may run right here.
  std::optional<Image> takeMemoryHitForCallback(const RequestSpec& request, Plans& plans);

  /// Gives the callbacks their executor. Null if the engine has closed, or is the parent's in a
  /// forked child: then `onEnd` has been told so.
  std::shared_ptr<Load> createLoad(const RequestSpec& request, Load::Callbacks callbacks);
  /// Apart from `createLoad`, so that the caller can keep the load before anything is delivered.
  LoadHandle start(const std::shared_ptr<Load>& load, const RequestSpec& request, Plans plans);

  /// Runs a load ahead of all others, and blocks until it has ended.
  LoadResult waitFor(const RequestSpec& request, Plans plans, Output output,
                     const std::stop_token& stop);

  void setPaused(bool paused);
  /// Waits for refreshes, and for the downloads of cancelled loads to be checked.
  void awaitBackground(std::optional<SteadyClock::time_point> deadline = {});

  // In engine_lifetime.cpp.

  /// In a forked child the parts below may not be used.
  bool isInherited() const { return process_.isInherited(); }
  /// Starts the threads that every load needs, or says why no load can start.
  Result<void> ready(bool forCallbacks = false);
  /// Ends every load. Callbacks that are still running may go on using the engine meanwhile.
  void close();
  std::stop_token lifetime() const { return lifetime_.get_token(); }

  // Each part uses only those above it.
  const LoaderContext context;
  Generations generations;
  const Planner planner{context, generations};
  CallbackDispatcher dispatcher{context};
  CacheDirectory directory{context.options};
  Caches caches{context, generations, directory};
  DiskReader diskReader{directory, caches.disk, context.options};
  ImageDecoder decoder{context, diskReader, caches.disk};
  const std::shared_ptr<Animator> animator = makeAnimator();

 private:
  const Result<PlanPtr>& planOf(const RequestSpec& request, Plans& plans) const;
  const std::shared_ptr<Executor>& executorFor(const RequestSpec& request) const {
    return request.executor ? request.executor : context.options.executor;
  }
  /// Those whose fetchers cannot go on while this thread waits.
  std::vector<std::string> schemesNeedingThisThread() const;
  BitmapPtr findPreview(const Result<PlanPtr>& plan);

  std::shared_ptr<Animator> makeAnimator();
  void sweepAnimatorSoon();
  void startThreads();
  /// Waits for `task`, and for whatever it gives the token to.
  void runOnLoop(std::function<void(Completion::Token)> task,
                 std::optional<SteadyClock::time_point> deadline);
  void windDownForExit();

  const ProcessMark process_;
  Pipeline pipeline_{context, planner, caches, diskReader, decoder, dispatcher};
  LoadTable tasks_{pipeline_};
  std::optional<EventLoop::Timer> animatorSweep_;
  std::stop_source lifetime_;
  const std::shared_ptr<LoadRegistry> loads_;

  std::atomic<bool> started_ = false;
  std::mutex startMutex_;
  std::optional<ExitHook> exitHook_;
};

}  // namespace triptych::detail
