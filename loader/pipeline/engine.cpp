#include "loader/pipeline/engine.h"

namespace triptych::detail {

Engine::Engine(LoaderOptions options) : commons_(std::move(options)) {
  registry_->router = this;
  registry_->counters = commons_.counters;
}

const Result<PlanPtr>& Engine::planOf(Inquiry& inquiry) const {
  if (!inquiry.plan) inquiry.plan = commons_.planner.plan(inquiry.request);
  return *inquiry.plan;
}

MemoryEntryPtr Engine::findInMemory(Inquiry& inquiry) {
  const std::optional<std::string> guess = commons_.planner.guessMemoryKey(inquiry.request);
  MemoryEntryPtr entry = guess ? memories_.images.get(*guess) : nullptr;
  if (entry) return entry->suitsPlainRequests ? std::move(entry) : nullptr;

  const Result<PlanPtr>& plan = planOf(inquiry);
  if (!plan || (*plan)->memoryKey == guess) return nullptr;
  firstAdequate(
      *plan, [&](const ImagePlan& one) { return (entry = memories_.images.find(one)) != nullptr; });
  return entry;
}

BitmapPtr Engine::findStandIn(Inquiry& inquiry) {
  const Result<PlanPtr>& plan = planOf(inquiry);
  if (!plan) return nullptr;
  BitmapPtr best = memories_.images.findStandIn(**plan);
  for (const PlanPtr& other : (*plan)->others) {
    BitmapPtr found = memories_.images.findStandIn(*other);
    if (found && (!best || found->width() > best->width())) best = std::move(found);
  }
  return best;
}

std::optional<Image> Engine::takeMemoryHit(Inquiry& inquiry) {
  std::optional<Image> hit;
  if (isInherited()) return hit;
  unlessOutOfMemory([&] {
    const MemoryEntryPtr entry = findInMemory(inquiry);
    if (!entry) return;
    const CachePolicy policy =
        inquiry.plan ? (**inquiry.plan)->policy : inquiry.request.cachePolicy;
    const CallerRules& rules =
        inquiry.plan ? (**inquiry.plan)->source.rules : commons_.planner.plainRules();
    const Verdict verdict =
        judge(inMemory(entry->provenance->freshness), policy, commons_.now(), rules);
    // A refresh is the pipeline's business.
    if (verdict == Verdict::AskServer || verdict == Verdict::UseStaleAndRefresh) return;
    hit = Image{entry->image,
                Source::Memory,
                verdict != Verdict::Use,
                false,
                entry->provenance->record.finalUrl,
                entry->provenance->freshness.freshUntil};
    ++commons_.counters->successesFrom(Source::Memory);
  });
  return hit;
}

std::shared_ptr<Load> Engine::createLoad(Observer observer) {
  if (!observer.runsAnywhere) observer.outlet = courier_.outletFor(observer.executor.get());
  return Load::create(registry_, std::move(observer));
}

void Engine::submit(const std::shared_ptr<Load>& load, Inquiry& inquiry, LoadStyle style) noexcept {
  const RequestSpec& request = inquiry.request;
  const Demand demand{{style.urgency.value_or(urgencyOf(request.priority)), load->id()},
                      style.hearsUpdates,
                      style.hearsUpdates && request.progressivePreviews};
  // A copy, because the load's callback may destroy the engine before `post` has returned.
  const std::shared_ptr<Mailbox> loop = commons_.loop;
  const bool posted = unlessOutOfMemory([&] {
    planOf(inquiry);
    OrderBook::Plans plans = commons_.planner.planFallbacks(request);
    plans.insert(plans.begin(), std::move(*inquiry.plan));
    // Even a bad URL is reported from the loop, so that only a memory hit is ever delivered inside
    // `load`.
    loop->post(makeTask([this, load, plans = std::move(plans), style, demand]() mutable {
      orders_.open(load, {nullptr, style.product, demand, style.keepsInMemory}, {std::move(plans)});
    }));
  });
  if (!posted) load->finish(outOfMemory());
}

LoadHandle Engine::start(Observer observer, Inquiry& inquiry, LoadStyle style) {
  if (Result<void> started = observer.runsAnywhere ? ready() : readyForCallbacks(); !started)
    return refuse(std::move(observer), takeError(started));
  const std::shared_ptr<Load> load = createLoad(std::move(observer));
  if (load) submit(load, inquiry, style);
  return LoadHandle(load);
}

LoadHandle Engine::refuse(Observer observer, Error cause) {
  if (isInherited()) {
    // The executor's threads are the parent's too.
    if (!Load::mayNest()) return {};
    ++commons_.counters->failures;
    const Load::CallbackScope scope;
    callGuarded([&] { observer.onEnd(std::move(cause)); });
    return {};
  }
  const std::shared_ptr<Load> load = createLoad(std::move(observer));
  if (load) load->failWithoutThreads(std::move(cause));
  return LoadHandle(load);
}

void Engine::setPaused(bool paused) {
  if (!isInherited()) commons_.loop->post([this, paused] { pipeline_.paused = paused; });
}

void Engine::withdraw(LoadId id) noexcept {
  commons_.loop->post([this, id] { orders_.withdraw(id); });
}

void Engine::setUrgency(LoadId id, Urgency urgency) noexcept {
  unlessOutOfMemory([&] {
    commons_.loop->post(makeTask([this, id, urgency] { orders_.setUrgency(id, urgency); }));
  });
}

}  // namespace triptych::detail
