#include "loader/pipeline/order_book.h"

namespace triptych::detail {

namespace {

Error loadCancelled() { return {ErrorKind::Cancelled, "the load was cancelled"}; }

}  // namespace

void OrderBook::open(const std::shared_ptr<Load>& load, const OrderTerms& terms) {
  if (load->hasEnded() || load->isAbandoned()) return load->finish(loadCancelled());
  const auto onDone = [this, load, terms](const Result<ImageOutcome>& result) {
    orders_.erase(load->id());
    if (result && result->supply.wantsRefresh) refreshInBackground(terms);
    if (isLogged(LogLevel::Debug)) {
      writeLog(LogLevel::Debug,
               result ? concat(toString(result->supply.source), ": ", terms.plan->source.name)
                      : result.error().message);
    }
    load->finish(result);
  };
  Order::Handlers handlers{[load](const JobUpdate& update) { load->update(update); }, onDone};
  orders_.try_emplace(load->id(), context_, terms, std::move(handlers)).first->second.start();
}

void OrderBook::withdraw(LoadId id) {
  if (const auto found = orders_.find(id); found != orders_.end())
    found->second.fail(loadCancelled());
}

void OrderBook::setUrgency(LoadId id, Urgency urgency) {
  if (const auto found = orders_.find(id); found != orders_.end())
    found->second.setUrgency(urgency);
}

void OrderBook::refreshInBackground(OrderTerms terms) {
  const std::string key = terms.plan->memoryKey;
  terms.policy = CachePolicy::StaleThenRefresh;
  terms.demand = {refreshWaiters_.empty() ? Urgency::Prefetch : Urgency::Blocking};
  const auto onDone = [this, key](const Result<ImageOutcome>&) {
    refreshes_.erase(key);
    if (!refreshes_.empty()) return;
    for (std::promise<void>& waiter : std::exchange(refreshWaiters_, {})) waiter.set_value();
  };
  const auto [entry, added] = refreshes_.try_emplace(
      key, context_, std::move(terms), Order::Handlers{[](const JobUpdate&) {}, onDone});
  if (added) entry->second.startRefresh();
}

void OrderBook::awaitRefreshes(std::promise<void> done) {
  if (refreshes_.empty()) return done.set_value();
  refreshWaiters_.push_back(std::move(done));
  for (auto& [key, order] : refreshes_) order.setUrgency(Urgency::Blocking);
}

void OrderBook::clear() {
  orders_.clear();
  refreshes_.clear();
  refreshWaiters_.clear();
}

}  // namespace triptych::detail
