// How an engine starts and ends: by its destructor, at exit, or not at all in a forked child.

#include "loader/api/engine.h"
#include "loader/system/trust.h"

namespace triptych::detail {
namespace {

// For work that may be the host's, which could be waiting for the very thread that is ending.
constexpr std::chrono::seconds kShutdownTimeout(2);

}  // namespace

Result<void> Engine::ready(bool forCallbacks) {
  if (isInherited()) {
    return Error{ErrorKind::Blocked,
                 "this loader belongs to the parent process: make a new one after fork"};
  }
  try {
    if (!started_) startThreads();
  } catch (const std::exception&) {
    return noRoomForThread();
  }
  // What a later callback uses may have been destroyed by then.
  if (forCallbacks && ExitHook::isExiting())
    return Error{ErrorKind::Cancelled, "the program is exiting"};
  return {};
}

void Engine::startThreads() {
  const std::lock_guard lock(startMutex_);
  if (started_) return;
  keepTlsAliveAtExit();
  if (!exitHook_) exitHook_.emplace([this] { windDownForExit(); });
  if (!dispatcher.ensureThread()) throw std::bad_alloc();
  pipeline_.loop.start({.afterBatch = [this] { tasks_.dispatch(); },
                        .onOutOfMemory = [this] { tasks_.failAllForWantOfMemory(); }});
  started_ = true;
}

std::shared_ptr<Animator> Engine::makeAnimator() {
  return std::make_shared<Animator>(
      context.options.clock, decoder.budget(), context.options.decodeThreads.value_or(1),
      [this] { context.loop->post([this] { sweepAnimatorSoon(); }); });
}

void Engine::sweepAnimatorSoon() {
  animatorSweep_.emplace(pipeline_.loop, std::chrono::seconds(1), [this] {
    if (animator->releaseIdle()) sweepAnimatorSoon();
  });
}

void Engine::close() {
  lifetime_.request_stop();
  loads_->close();
}

// The threads are left idle, so that a blocking `get` in a static destructor still works.
void Engine::windDownForExit() {
  const auto deadline = SteadyClock::now() + kShutdownTimeout;
  loads_->cancelAll();
  runOnLoop([this](const Completion::Token&) { tasks_.clear(); }, deadline);
  pipeline_.downloader.settle(deadline);
  runOnLoop([this](const Completion::Token&) { pipeline_.undecoded.cancelChecks(); }, deadline);
  for (ThreadPool* workers : pipeline_.workerThreads()) workers->waitUntilIdle(deadline);
  animator->waitUntilIdle(deadline);
  (void)caches.disk.afterWrites([](DiskWriter& writer) { return writer.flush(); });
  dispatcher.waitUntilIdle(SteadyClock::now() + kShutdownTimeout);
}

Engine::~Engine() {
  close();
  animator->close();
  const auto deadline = SteadyClock::now() + kShutdownTimeout;
  unlessOutOfMemory([&] {
    runOnLoop([this](const Completion::Token&) { tasks_.clear(); }, deadline);
    pipeline_.downloader.settle(deadline);
    if (!ExitHook::isExiting()) awaitBackground(deadline);
  });
  pipeline_.loop.stop();
  tasks_.clear();
  pipeline_.undecoded.cancelChecks();
  pipeline_.downloader.close();
  exitHook_.reset();
  for (ThreadPool* workers : pipeline_.workerThreads()) workers->stop();
  pipeline_.loop.discardTasks();
  dispatcher.stop();
}

}  // namespace triptych::detail
