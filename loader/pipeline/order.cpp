#include "loader/pipeline/order.h"

namespace triptych::detail {

void Order::proceed() {
  held_ = false;
  if (subscription_) return subscription_->setDemand(demand());
  if (terms_.isRefresh) return subscribe(CachePolicy::StaleThenRefresh, &Order::onResult);
  if (terms_.plan->adequateOthers > 0 && !hasChosen_) return chooseAmongSizedUrls();
  if (terms_.plan->source.kind == SourceKind::File && !file_ &&
      terms_.plan->policy != CachePolicy::IgnoreServerRules)
    return examineFile();
  if (terms_.plan->policy == CachePolicy::StaleThenRefresh)
    return subscribe(CachePolicy::CacheOnly, &Order::onCachedCopy);
  subscribe(terms_.plan->policy, &Order::onResult);
}

void Order::chooseAmongSizedUrls() {
  const auto choose = [this](const PlanPtr& cached) {
    hasChosen_ = true;
    if (cached) terms_.plan = cached;
    proceed();
  };
  const PlanPtr found = firstAdequate(terms_.plan, [this](const ImagePlan& plan) {
    return pipeline_.memories.images.find(plan) != nullptr;
  });
  if (found) return choose(found);
  choosing_ = pipeline_.lookups.run(
      demand().standing,
      [plan = terms_.plan](DiskReaders& disk, const std::stop_token&) -> Result<PlanPtr> {
        return firstAdequate(plan, [&](const ImagePlan& one) { return disk.contain(one); });
      },
      [choose](const Result<PlanPtr>& cached, StageTimes) { choose(cached.value_or(nullptr)); });
}

// Before joining a job, since one that is under way may be of the file as it was.
void Order::examineFile() {
  examining_ = std::make_unique<SourceSubscription>(
      demand(), [](const JobUpdate&) {},
      [this](const Result<SourceOutcome>& file) {
        if (!file) return fail(file.error());
        file_ = *file;
        proceed();
      });
  joinSourceJob(pipeline_, {terms_.plan}, *examining_);
}

void Order::hold() {
  choosing_.reset();
  examining_.reset();
  held_ = true;
  if (subscription_) subscription_->setDemand(demand());
}

void Order::setUrgency(Urgency urgency) {
  terms_.demand.standing.urgency = urgency;
  if (choosing_) choosing_->setUrgency(urgency);
  if (examining_) examining_->setDemand(demand());
  if (subscription_) subscription_->setDemand(demand());
}

Demand Order::demand() const {
  Demand demand = terms_.demand;
  if (held_) demand.standing.urgency = Urgency::Held;
  return demand;
}

void Order::subscribe(CachePolicy policy, OnResult onDone) {
  subscription_ = std::make_unique<ImageSubscription>(
      demand(),
      [this](const JobUpdate& update) {
        // The job may be making previews for someone else.
        if (!update.preview || (terms_.demand.previews && !held_)) handlers_.onUpdate(update);
      },
      [this, onDone](const Result<ImageOutcome>& result) {
        // What is made for others must not pile up at an executor that is full.
        if (held_ && result && !result->wasHeld) return shelve();
        (this->*onDone)(result);
      });
  joinImageJob(pipeline_, terms_.plan, terms_.product, policy, file_, *subscription_);
}

void Order::onCachedCopy(const Result<ImageOutcome>& result) {
  if (!result) return subscribe(CachePolicy::Default, &Order::onResult);
  if (!result->supply.stale) return onResult(*result);
  remember(*result);  // So that a 304 needs no second decode.
  handlers_.onUpdate({.preview = result->image.bitmap});
  terms_.isRefresh = true;
  subscribe(CachePolicy::StaleThenRefresh, &Order::onResult);
}

void Order::onResult(const Result<ImageOutcome>& result) {
  if (result) remember(*result);
  std::exchange(handlers_.onDone, {})(result);
}

void Order::remember(const ImageOutcome& outcome) {
  const ProvenancePtr& provenance = outcome.supply.provenance;
  const ImagePlan& plan = *terms_.plan;
  if (!terms_.keepsInMemory || !outcome.image.bitmap || outcome.image.original.partial ||
      !mayStore(provenance->freshness, plan.policy))
    return;
  pipeline_.tiers.keepInMemory(plan, {outcome.image, provenance}, outcome.supply.foundAt);
}

}  // namespace triptych::detail
