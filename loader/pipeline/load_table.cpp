#include "loader/pipeline/load_table.h"

namespace triptych::detail {
namespace {

Error loadCancelled() { return errorOf(ErrorKind::Cancelled, "the load was cancelled"); }

}  // namespace

void LoadTable::add(const std::shared_ptr<Load>& load, Plans plans) {
  if (load->hasEnded() || load->isStopRequested()) return load->finish({loadCancelled()});
  const bool added = unlessOutOfMemory(
      [&] { tasks_.try_emplace(load->id(), pipeline_, *this, load, std::move(plans)); });
  added ? backpressure_.start(tasks_.at(load->id())) : load->finish({outOfMemory()});
}

void LoadTable::change(LoadId id, std::optional<Urgency> urgency) {
  const auto found = tasks_.find(id);
  if (found == tasks_.end() || found->second.isInBackground()) return;
  urgency ? backpressure_.setUrgency(found->second, *urgency) : found->second.fail(loadCancelled());
}

void LoadTable::dispatch() {
  backpressure_.apply();
  if (!pipeline_.undecoded.hasChecks()) checkWaiters_.clear();
  if (refreshes_.empty() && !pipeline_.undecoded.hasChecks()) backgroundWaiters_.clear();
  pipeline_.undecoded.setUrgencyOfChecks(backgroundUrgency());
  pipeline_.dispatch();
}

void LoadTable::moveToBackground(LoadTask& task) {
  if (!refreshes_.try_emplace(task.refreshKey(), &task).second) return remove(task);
  backpressure_.remove(task);
  task.refresh(backgroundUrgency());
}

void LoadTable::remove(LoadTask& task) {
  task.isInBackground() ? void(refreshes_.erase(task.refreshKey())) : backpressure_.remove(task);
  tasks_.erase(task.load->id());
}

void LoadTable::awaitBackground(Completion::Token token, bool withRefreshes) {
  (withRefreshes ? backgroundWaiters_ : checkWaiters_).push_back(std::move(token));
  for (const auto& [key, task] : refreshes_) task->setUrgency(backgroundUrgency());
}

void LoadTable::clear() noexcept {
  backpressure_.clear();
  refreshes_.clear();
  tasks_.clear();
}

void LoadTable::failAllForWantOfMemory() noexcept {
  for (const auto& [id, task] : tasks_) task.load->finish({outOfMemory()});
  clear();
  pipeline_.undecoded.cancelChecks();
}

}  // namespace triptych::detail
