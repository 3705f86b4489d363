#include "loader/pipeline/order.h"

#include "loader/http/stored_headers.h"

namespace triptych::detail {

void Order::start() {
  const bool showsStale =
      terms_.policy == CachePolicy::StaleThenRefresh && terms_.plan->source.kind == SourceKind::Url;
  if (showsStale) return subscribe(CachePolicy::CacheOnly, &Order::onCachedCopy);
  subscribe(terms_.policy, &Order::onResult);
}

void Order::setUrgency(Urgency urgency) {
  terms_.demand.urgency = urgency;
  subscription_->setDemand(terms_.demand);
}

void Order::subscribe(CachePolicy policy, void (Order::*onDone)(const Result<ImageOutcome>&)) {
  subscription_ = std::make_unique<ImageSubscription>(
      terms_.demand,
      [this](const JobUpdate& update) {
        // The job may be making previews for someone else.
        if (!update.preview || terms_.demand.previews) handlers_.onUpdate(update);
      },
      [this, onDone](const Result<ImageOutcome>& result) { (this->*onDone)(result); });
  joinImageJob(context_, terms_.plan, terms_.product, policy, *subscription_);
}

void Order::onCachedCopy(const Result<ImageOutcome>& result) {
  if (!result) return subscribe(CachePolicy::Default, &Order::onResult);
  if (!result->supply.stale) return onResult(*result);
  remember(*result);  // So that a 304 needs no second decode.
  handlers_.onUpdate({.preview = result->image.bitmap});
  startRefresh();
}

void Order::onResult(const Result<ImageOutcome>& result) {
  if (result) remember(*result);
  std::exchange(handlers_.onDone, {})(result);
}

void Order::remember(const ImageOutcome& outcome) {
  const ProvenancePtr& provenance = outcome.supply.provenance;
  if (!terms_.keepsInMemory || !outcome.image.bitmap ||
      !mayStore(provenance->freshness, terms_.policy))
    return;
  const ImagePlan& plan = *terms_.plan;
  context_.tiers.memory.put(plan.memoryKey,
                            {{outcome.image, provenance},
                             plan.source.subject,
                             matchesVary(provenance->record, context_.planner.plainHeaders())});
}

}  // namespace triptych::detail
