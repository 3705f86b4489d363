#include "loader/delivery/load_registry.h"

namespace triptych::detail {

std::shared_ptr<Load> LoadRegistry::add(Load::Callbacks callbacks) {
  auto queue = callbacks.runsAnywhere ? nullptr : dispatcher_.queueFor(callbacks.executor.get());
  auto load = std::make_shared<Load>(shared_from_this(), std::move(callbacks), std::move(queue));
  if (load->queue) load->resultDelivery_ = load->makeDeliveryTask();
  const std::lock_guard lock(mutex_);
  if (closed_) return nullptr;
  load->demand.rank.order = ++lastId_;
  load->place_ = loads_.insert(loads_.end(), load);
  return load;
}

void LoadRegistry::cancelAll() {
  std::unique_lock lock(mutex_);
  const auto isOpen = [last = lastId_](const std::shared_ptr<Load>& load) {
    return load->events_.callbacks && load->id() <= last;
  };
  for (auto next = std::ranges::find_if(loads_, isOpen); next != loads_.end();
       lock.lock(), next = std::ranges::find_if(loads_, isOpen)) {
    const std::shared_ptr<Load> load = (*next)->shared_from_this();
    const Load::Events unsent = load->end();
    load->leaveRegistryIfIdle();
    lock.unlock();
    if (unsent.callbacks->alwaysEnds)
      callGuarded([&] { unsent.callbacks->onEnd({loaderDestroyed()}); });
  }
}

void LoadRegistry::close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  lock.unlock();
  // Before waiting, since a running callback may itself be blocked in `get`.
  cancelAll();
  lock.lock();
  // Only those whose callbacks are running are left.
  for (LoadId waitedFor = 0;;) {
    const auto next =
        std::ranges::find_if(loads_, [&](const auto& load) { return load->id() > waitedFor; });
    if (next == loads_.end()) return;
    const std::shared_ptr<Load> load = (*next)->shared_from_this();
    waitedFor = load->id();
    load->waitForCallback(lock);
  }
}

}  // namespace triptych::detail
