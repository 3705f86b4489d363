#include "loader/pipeline/load.h"

#include <vector>

#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"

namespace triptych::detail {
namespace {

constexpr int kMostNestedCallbacks = 16;

thread_local int nestedCallbacks = 0;

/// The loads whose callbacks are on this thread's stack, innermost first.
struct RunningCallback {
  Load* load;
  const RunningCallback* outer;
};
thread_local const RunningCallback* runningCallback = nullptr;

}  // namespace

Load::CallbackScope::CallbackScope() { ++nestedCallbacks; }
Load::CallbackScope::~CallbackScope() { --nestedCallbacks; }

bool Load::mayDeliverHere(const Executor* executor) {
  return nestedCallbacks < kMostNestedCallbacks && !isPipelineThread() &&
         (executor == nullptr || executor->runsOnThisThread());
}

Load::Load(std::shared_ptr<LoadRegistry> registry, Observer observer)
    : registry_(std::move(registry)), observer_(std::make_shared<Observer>(std::move(observer))) {}

std::shared_ptr<Load> Load::create(const std::shared_ptr<LoadRegistry>& registry,
                                   Observer observer) {
  auto load = std::make_shared<Load>(registry, std::move(observer));
  const std::lock_guard lock(registry->mutex);
  if (registry->router == nullptr) return nullptr;
  load->id_ = ++registry->lastId;
  load->place_ = registry->loads.insert(registry->loads.end(), load);
  return load;
}

bool Load::hasEnded() const {
  const std::lock_guard lock(registry_->mutex);
  return !observer_ || mail_.result;
}

void Load::announce() {
  Lock lock(registry_->mutex);
  const std::shared_ptr<const Observer> observer = observer_;
  if (!observer || !observer->onStart) return;
  mail_.start = scheduled_ = true;
  lock.unlock();
  if (mayDeliverHere(observer->executor.get())) return deliverMail();
  lock.lock();
  scheduled_ = false;
  schedule(std::move(lock));
}

void Load::update(const JobUpdate& update) {
  Lock lock(registry_->mutex);
  if (!observer_ || mail_.result || !observer_->onProgress) return;
  if (update.progress) mail_.progress = update.progress;
  if (update.preview) mail_.preview = update.preview;
  schedule(std::move(lock));
}

void Load::finish(Result<ImageOutcome> result) {
  Lock lock(registry_->mutex);
  if (!observer_ || mail_.result) return;
  mail_.result = std::move(result);
  schedule(std::move(lock));
}

void Load::abandon() {
  const std::lock_guard lock(registry_->mutex);
  abandoned_ = true;
  if (observer_) registry_->router->withdraw(id_);
}

bool Load::isAbandoned() const {
  const std::lock_guard lock(registry_->mutex);
  return abandoned_;
}

void Load::setPriority(Priority priority) {
  const std::lock_guard lock(registry_->mutex);
  if (observer_) registry_->router->setUrgency(id_, urgencyOf(priority));
}

void Load::schedule(Lock lock) {
  if (!observer_ || std::exchange(scheduled_, true)) return;
  if (observer_->runsAnywhere) {
    lock.unlock();
    return deliverMail();
  }
  const std::shared_ptr<Executor> executor = observer_->executor;
  if (executor && !isPipelineThread()) {
    lock.unlock();
    return postToExecutor(*executor);
  }
  // Even `Executor::post` is the host's code, and must not hold up the pipeline.
  registry_->router->postToDeliveryThread([weak = weak_from_this(), executor] {
    const std::shared_ptr<Load> self = weak.lock();
    if (self && executor) self->postToExecutor(*executor);
    if (self && !executor) self->deliverMail();
  });
}

void Load::postToExecutor(Executor& executor) {
  bool posted = false;
  callGuarded([&] {
    executor.post([weak = weak_from_this()] {
      if (const std::shared_ptr<Load> self = weak.lock()) self->deliverMail();
    });
    posted = true;
  });
  if (!posted) cancel();
}

void Load::deliverMail() {
  const std::shared_ptr<Load> self = shared_from_this();
  Lock lock(registry_->mutex);
  while (observer_ && deliverOne(lock)) {
  }
  scheduled_ = false;
}

bool Load::deliverOne(Lock& lock) {
  Remains now{observer_, {}};
  if (mail_.start) {
    std::swap(now.mail.start, mail_.start);
  } else if (mail_.progress) {
    now.mail.progress.swap(mail_.progress);
  } else if (mail_.preview) {
    now.mail.preview.swap(mail_.preview);
  } else if (const auto& result = mail_.result) {
    Counters& counters = *registry_->counters;
    const bool cancelled = !*result && result->error().kind == ErrorKind::Cancelled;
    ++(*result     ? counters.successesFrom((*result)->supply.source)
       : cancelled ? counters.cancellations
                   : counters.failures);
    now = end();
  } else {
    return false;
  }

  inCallback_ = true;
  lock.unlock();
  const RunningCallback frame{this, runningCallback};
  runningCallback = &frame;
  callGuarded([&] {
    const CallbackScope scope;
    const auto [observer, mail] = std::move(now);
    if (mail.start) observer->onStart();
    if (mail.progress) observer->onProgress(*mail.progress);
    if (mail.preview) observer->onPreview(mail.preview);
    if (mail.result) observer->onEnd(*mail.result);
  });
  runningCallback = frame.outer;
  lock.lock();
  inCallback_ = callbackIsWaiting_ = false;
  leaveRegistryIfIdle();
  registry_->callbackChanged.notify_all();
  return true;
}

Load::Remains Load::end() { return {std::exchange(observer_, nullptr), std::exchange(mail_, {})}; }

void Load::leaveRegistryIfIdle() {
  if (observer_ || inCallback_ || !place_) return;
  registry_->loads.erase(*place_);
  place_.reset();
}

// A caller that is itself in a callback waits only until the other has surely started. Otherwise
// two callbacks that cancel each other, or one that cancels itself, would wait for ever.
void Load::waitForCallback(Lock& lock) {
  if (!inCallback_) return;
  lock.unlock();
  for (const RunningCallback* frame = runningCallback; frame != nullptr; frame = frame->outer) {
    const std::lock_guard ownLock(frame->load->registry_->mutex);
    frame->load->callbackIsWaiting_ = true;
    frame->load->registry_->callbackChanged.notify_all();
  }
  lock.lock();
  registry_->callbackChanged.wait(
      lock, [this] { return !inCallback_ || (runningCallback != nullptr && callbackIsWaiting_); });
}

bool Load::cancel() {
  Remains remains;
  Lock lock(registry_->mutex);
  if (observer_) {
    remains = end();
    ++registry_->counters->cancellations;
    registry_->router->withdraw(id_);
    leaveRegistryIfIdle();
  }
  waitForCallback(lock);
  return remains.observer != nullptr;
}

void LoadRegistry::close() {
  std::unique_lock lock(mutex);
  router = nullptr;
  const std::vector<std::shared_ptr<Load>> closing(loads.begin(), loads.end());
  std::vector<Load::Remains> remains;
  for (const std::shared_ptr<Load>& load : closing) {
    remains.push_back(load->end());
    load->leaveRegistryIfIdle();
  }
  lock.unlock();

  // Before waiting, since a running callback may itself be blocked in `get`.
  for (const auto& [observer, mail] : remains) {
    if (observer && observer->onLoaderDestroyed) callGuarded(observer->onLoaderDestroyed);
  }
  for (const std::shared_ptr<Load>& load : closing) load->cancel();
}

}  // namespace triptych::detail
