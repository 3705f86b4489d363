#include "loader/delivery/load.h"

#include "loader/delivery/load_registry.h"
#include "loader/request/cached_image.h"

namespace triptych::detail {
namespace {

/// The loads whose callbacks are on this thread's stack, innermost first.
struct RunningCallback {
  Load* load;
  const RunningCallback* outer;
};
thread_local const RunningCallback* runningCallback = nullptr;

}  // namespace

Result<Image> LoadResult::toImage() && {
  if (error) return std::move(*error);
  return std::move(image);
}

Result<EncodedImage> LoadResult::toEncodedImage() && {
  if (error) return std::move(*error);
  return EncodedImage{
      bytes, image.source, image.stale, image.isFallback, std::move(image.finalUrl), image.expires};
}

Error loaderDestroyed() noexcept {
  return errorOf(ErrorKind::Cancelled, "the loader was destroyed");
}

int& Load::nestedCallbacks() {
  thread_local int count = 0;
  return count;
}

bool Load::mayNest() {
  constexpr int kMostNestedCallbacks = 16;
  return nestedCallbacks() < kMostNestedCallbacks;
}

bool Load::mayDeliverHere(const Executor* executor) {
  return mayNest() && !isPipelineThread() && (executor == nullptr || executor->runsOnThisThread());
}

Load::Load(std::shared_ptr<LoadRegistry> registry, Callbacks callbacks,
           std::shared_ptr<CallbackQueue> callbackQueue)
    : queue(std::move(callbackQueue)),
      registry_(std::move(registry)),
      events_{std::make_shared<Callbacks>(std::move(callbacks))} {}

bool Load::hasEnded() const {
  const std::lock_guard lock(registry_->mutex_);
  return !events_.callbacks || events_.result;
}

void Load::announce(BitmapPtr preview) {
  Lock lock(registry_->mutex_);
  const std::shared_ptr<const Callbacks> callbacks = events_.callbacks;
  if (!callbacks) return;
  events_.start = scheduled_ = true;
  events_.preview = std::move(preview);
  lock.unlock();
  if (mayDeliverHere(callbacks->executor.get())) return deliverAll();
  lock.lock();
  scheduled_ = false;
  schedule(std::move(lock));
}

void Load::update(const JobUpdate& update) {
  Lock lock(registry_->mutex_);
  if (!demand.progress || !events_.callbacks || events_.result) return;
  if (update.imageSize) events_.imageSize = update.imageSize;
  if (update.progress) events_.progress = update.progress;
  if (update.preview) {
    events_.preview = update.preview;
    events_.undelivered = queue->undelivered.add(update.preview->byteCount());
  }
  schedule(std::move(lock));
}

void Load::finish(LoadResult result) {
  Lock lock(registry_->mutex_);
  if (!events_.callbacks || events_.result) return;
  if (!result.error && queue) {
    const std::uint64_t bytes = result.bytes ? result.bytes->size() : bytesHeldBy(result.image);
    events_.undelivered =
        queue->undelivered.add(bytes + (events_.preview ? events_.preview->byteCount() : 0));
  }
  events_.result = std::move(result);
  schedule(std::move(lock));
}

void Load::failWithoutThreads(Error cause) {
  Lock lock(registry_->mutex_);
  if (!events_.callbacks) return;
  events_.result = {std::move(cause)};
  scheduled_ = true;
  const std::shared_ptr<Executor> executor = events_.callbacks->executor;
  lock.unlock();
  if (executor && !mayDeliverHere(executor.get())) return postToExecutor(*executor);
  if (mayNest() || !queue) return deliverAll();
  cancel();  // A callback that answers each failure with another load.
}

void Load::requestStop() {
  const std::lock_guard lock(registry_->mutex_);
  stopRequested_ = true;
  if (events_.callbacks) registry_->tellLoop_(id(), std::nullopt);
}

bool Load::isStopRequested() const {
  const std::lock_guard lock(registry_->mutex_);
  return stopRequested_;
}

void Load::setPriority(Priority priority) {
  if (registry_->process_.isInherited()) return;
  const std::lock_guard lock(registry_->mutex_);
  if (events_.callbacks) registry_->tellLoop_(id(), urgencyOf(priority));
}

void Load::schedule(Lock lock) {
  if (!events_.callbacks || std::exchange(scheduled_, true)) return;
  if (!queue) {
    lock.unlock();
    return deliverAll();
  }
  if (const std::shared_ptr<Executor> executor = events_.callbacks->executor;
      executor && !isPipelineThread()) {
    lock.unlock();
    return postToExecutor(*executor);
  }
  // Without memory for a task, other events wait for the result's.
  scheduled_ = unlessOutOfMemory([&] {
    registry_->dispatcher_.send(events_.result ? std::move(resultDelivery_) : makeDeliveryTask(),
                                queue);
  });
}

Task Load::makeDeliveryTask() {
  return makeTask([weak = weak_from_this()] {
    const std::shared_ptr<Load> self = weak.lock();
    if (!self) return;
    Lock lock(self->registry_->mutex_);
    const std::shared_ptr<Executor> executor =
        self->events_.callbacks ? self->events_.callbacks->executor : nullptr;
    lock.unlock();
    executor ? self->postToExecutor(*executor) : self->deliverAll();
  });
}

void Load::postToExecutor(Executor& executor) {
  constexpr int kTries = 50;
  bool posted = false;
  const auto post = [&] {
    executor.post([weak = weak_from_this()] {
      if (const std::shared_ptr<Load> self = weak.lock()) self->deliverAll();
    });
    posted = true;
  };
  callGuarded([&] {
    // There is no other way to tell the host, and failing loads are giving memory back.
    for (int tries = 1; tries < kTries && !unlessOutOfMemory(post); ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(tries));
  });
  if (!posted) cancel();
}

void Load::deliverAll() {
  if (registry_->process_.isInherited()) return;
  const std::shared_ptr<Load> self = shared_from_this();
  Lock lock(registry_->mutex_);
  while (events_.callbacks && deliverOne(lock)) {
  }
  scheduled_ = false;
}

bool Load::deliverOne(Lock& lock) {
  Events next{events_.callbacks};
  if (events_.start) {
    std::swap(next.start, events_.start);
  } else if (events_.imageSize) {
    next.imageSize.swap(events_.imageSize);
  } else if (events_.progress) {
    next.progress.swap(events_.progress);
  } else if (events_.preview) {
    next.preview.swap(events_.preview);
    if (!events_.result) next.undelivered = std::move(events_.undelivered);
  } else if (const std::optional<LoadResult>& result = events_.result) {
    Counters& counters = registry_->counters_;
    ++(!result->error                                ? counters.successesFrom(result->image.source)
       : result->error->kind == ErrorKind::Cancelled ? counters.cancellations
                                                     : counters.failures);
    next = end();
  } else {
    return false;
  }

  inCallback_ = true;
  lock.unlock();
  const RunningCallback frame{this, runningCallback};
  runningCallback = &frame;
  runCallback([&] {
    auto [callbacks, start, imageSize, progress, preview, undelivered, result] = std::move(next);
    if (result) return callbacks->onEnd(std::move(*result));
    const std::shared_ptr<Target> target = callbacks->target.lock();
    if (target && start) target->onStart(callbacks->placeholder);
    if (target && imageSize) target->onImageSize(*imageSize);
    if (target && progress) target->onProgress(*progress);
    if (target && preview) target->onPreview(preview);
  });
  runningCallback = frame.outer;
  lock.lock();
  inCallback_ = callbackIsWaiting_ = false;
  leaveRegistryIfIdle();
  registry_->callbackChanged_.notify_all();
  return true;
}

void Load::leaveRegistryIfIdle() {
  if (events_.callbacks || inCallback_ || !place_) return;
  registry_->loads_.erase(*std::exchange(place_, std::nullopt));
}

// A caller that is itself in a callback waits only until the other has surely started. Otherwise
// two callbacks that cancel each other, or one that cancels itself, would wait for ever.
void Load::waitForCallback(Lock& lock) {
  if (!inCallback_) return;
  lock.unlock();
  for (const RunningCallback* frame = runningCallback; frame != nullptr; frame = frame->outer) {
    const std::lock_guard ownLock(frame->load->registry_->mutex_);
    frame->load->callbackIsWaiting_ = true;
    frame->load->registry_->callbackChanged_.notify_all();
  }
  lock.lock();
  registry_->callbackChanged_.wait(
      lock, [this] { return !inCallback_ || (runningCallback != nullptr && callbackIsWaiting_); });
}

bool Load::cancel() {
  if (registry_->process_.isInherited()) return false;
  Events unsent;
  Lock lock(registry_->mutex_);
  if (events_.callbacks) {
    unsent = end();
    ++registry_->counters_.cancellations;
    registry_->tellLoop_(id(), std::nullopt);
    leaveRegistryIfIdle();
  }
  waitForCallback(lock);
  return unsent.callbacks != nullptr;
}

}  // namespace triptych::detail
