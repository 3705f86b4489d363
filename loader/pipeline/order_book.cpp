#include "loader/pipeline/order_book.h"

namespace triptych::detail {

namespace {

Error loadCancelled() { return {ErrorKind::Cancelled, "the load was cancelled"}; }

void noteFailure(OrderBook::Attempts& attempts, const Error& failure) {
  if (attempts.failure)
    append(attempts.failure->message, "; its fallback failed too: ", failure.message);
  if (!attempts.failure) attempts.failure = failure;
}

}  // namespace

void OrderBook::open(const std::shared_ptr<Load>& load, OrderTerms terms, Attempts attempts) {
  const LoadId id = load->id();
  Entry* entry = nullptr;
  const bool booked = unlessOutOfMemory([&] {
    if (load->hasEnded() || load->isAbandoned()) return load->finish(loadCancelled());
    for (terms.plan = nullptr; !terms.plan; attempts.left.erase(attempts.left.begin())) {
      if (attempts.left.empty()) return load->finish(std::move(attempts.failure.value()));
      const Result<PlanPtr>& next = attempts.left.front();
      next ? void(terms.plan = *next) : noteFailure(attempts, next.error());
    }
    const auto onUpdate = [this, id](const JobUpdate& update) {
      const Entry& updated = orders_.at(id);
      updated.load->update(update);
      pacer_.noteDelivery(updated.outlet.get());
    };
    Order::Handlers handlers{onUpdate,
                             [this, id](const Result<ImageOutcome>& result) { close(id, result); }};
    entry = &orders_
                 .try_emplace(id, pipeline_, load, std::move(terms), std::move(attempts),
                              std::move(handlers))
                 .first->second;
  });
  if (!booked) load->finish(outOfMemory());
  if (entry != nullptr) pacer_.admit(entry->order, entry->outlet);
}

void OrderBook::close(LoadId id, const Result<ImageOutcome>& result) {
  Entry& entry = orders_.at(id);
  OrderTerms terms = entry.order.terms();
  if (isLogged(LogLevel::Debug)) {
    writeLog(LogLevel::Debug,
             result ? concat(toString(result->supply.source), ": ", terms.plan->source.name)
                    : result.error().message);
  }
  const bool triesNext = !result && result.error().kind != ErrorKind::Cancelled;
  if (triesNext) {
    noteFailure(entry.attempts, result.error());
  } else {
    Result<ImageOutcome> delivered = result;
    if (delivered) delivered->isFallback = entry.attempts.failure.has_value();
    entry.load->finish(std::move(delivered));
    pacer_.noteDelivery(entry.outlet.get());
  }
  const std::shared_ptr<Load> load = entry.load;
  Attempts attempts = std::move(entry.attempts);
  pacer_.dismiss(entry.order, entry.outlet.get());
  orders_.erase(id);
  terms.isRefresh = false;
  if (triesNext)
    open(load, std::move(terms), std::move(attempts));
  else if (result && result->supply.wantsRefresh)
    refreshInBackground(std::move(terms));
}

void OrderBook::withdraw(LoadId id) {
  if (const auto found = orders_.find(id); found != orders_.end())
    found->second.order.fail(loadCancelled());
}

void OrderBook::setUrgency(LoadId id, Urgency urgency) {
  if (const auto found = orders_.find(id); found != orders_.end())
    pacer_.setUrgency(found->second.order, found->second.outlet.get(), urgency);
}

void OrderBook::dispatch() {
  pacer_.pace();
  if (refreshes_.empty() && !pipeline_.arrivals.hasUnclaimed()) backgroundWaiters_.clear();
  pipeline_.arrivals.setUrgency(backgroundWaiters_.empty() ? Urgency::Prefetch : Urgency::Blocking);
  pipeline_.dispatch();
}

void OrderBook::refreshInBackground(OrderTerms terms) {
  const Generation& generation = *terms.plan->source.generation;
  if (generation.hasEnded) return;
  const std::string key = concat(generation.id, ' ', terms.plan->memoryKey);
  terms.isRefresh = true;
  terms.demand = {{backgroundWaiters_.empty() ? Urgency::Prefetch : Urgency::Blocking,
                   terms.demand.standing.seniority}};
  const auto onDone = [this, key](const Result<ImageOutcome>&) { refreshes_.erase(key); };
  const auto [entry, added] = refreshes_.try_emplace(
      key, pipeline_, std::move(terms), Order::Handlers{[](const JobUpdate&) {}, onDone});
  if (added) entry->second.proceed();
}

void OrderBook::awaitBackground(Completion::Token token) {
  backgroundWaiters_.push_back(std::move(token));
  for (auto& [key, order] : refreshes_) order.setUrgency(Urgency::Blocking);
}

void OrderBook::clear() noexcept {
  pacer_.clear();
  orders_.clear();
  refreshes_.clear();
}

void OrderBook::failAllForWantOfMemory() noexcept {
  for (const auto& [id, entry] : orders_) entry.load->finish(outOfMemory());
  clear();
  pipeline_.arrivals.dropUnclaimed();
}

}  // namespace triptych::detail
