#include "loader/pipeline/engine.h"

#include "loader/http/stored_headers.h"

namespace triptych::detail {

Engine::Engine(LoaderOptions options) : context_(std::move(options)) {
  registry_->router = this;
  registry_->counters = context_.counters;
  context_.loop->start([this] { context_.dispatch(); });
}

Engine::~Engine() {
  close();
  context_.loop->post([this] { orders_.clear(); });
  context_.loop->stop();
  context_.stopThreads();
}

std::optional<Verdict> Engine::usableAtOnce(const MemoryEntry& entry,
                                            const RequestSpec& request) const {
  const Verdict verdict = judge(entry.provenance->freshness, request.cachePolicy, context_.now());
  const bool checksFile =
      request.kind == SourceKind::File && request.cachePolicy != CachePolicy::IgnoreServerRules;
  // A refresh is the pipeline's business.
  if (checksFile || verdict == Verdict::AskServer || verdict == Verdict::UseStaleAndRefresh)
    return std::nullopt;
  return verdict;
}

MemoryEntryPtr Engine::findInMemory(const RequestSpec& request) {
  thread_local std::string guess;
  const bool guessed = context_.planner.guessMemoryKey(request, guess);
  MemoryEntryPtr entry = guessed ? context_.tiers.memory.get(guess) : nullptr;
  if (entry) return entry->suitsPlainRequests ? std::move(entry) : nullptr;

  const Result<PlanPtr> plan = context_.planner.plan(request);
  if (!plan || (guessed && (*plan)->memoryKey == guess)) return nullptr;
  entry = context_.tiers.memory.get((*plan)->memoryKey);
  return entry && matchesVary(entry->provenance->record, (*plan)->source.headers) ? std::move(entry)
                                                                                  : nullptr;
}

std::optional<Image> Engine::takeMemoryHit(const RequestSpec& request) {
  const MemoryEntryPtr entry = findInMemory(request);
  const std::optional<Verdict> verdict = entry ? usableAtOnce(*entry, request) : std::nullopt;
  if (!verdict) return std::nullopt;
  ++context_.counters->successesFrom(Source::Memory);
  return Image{entry->image, Source::Memory, verdict != Verdict::Use};
}

void Engine::submit(const std::shared_ptr<Load>& load, const RequestSpec& request,
                    LoadStyle style) {
  Result<PlanPtr> plan = context_.planner.plan(request);
  const Demand demand{style.urgency.value_or(urgencyOf(request.priority)), style.hearsUpdates,
                      style.hearsUpdates && request.progressivePreviews};
  // A copy, because the load's callback may destroy the engine before `post` has returned.
  const std::shared_ptr<EventLoop> loop = context_.loop;
  // Even a bad URL is reported from the loop, so that only a memory hit is ever delivered inside
  // `load`.
  loop->post([this, load, plan = std::move(plan), style, demand, policy = request.cachePolicy] {
    if (!plan) return load->finish(plan.error());
    orders_.open(load, {*plan, style.product, policy, demand, style.keepsInMemory});
  });
}

LoadHandle Engine::start(Observer observer, const RequestSpec& request, LoadStyle style) {
  const std::shared_ptr<Load> load = createLoad(std::move(observer));
  if (load) submit(load, request, style);
  return LoadHandle(load);
}

void Engine::withdraw(LoadId id) {
  context_.loop->post([this, id] { orders_.withdraw(id); });
}

void Engine::setUrgency(LoadId id, Urgency urgency) {
  context_.loop->post([this, id, urgency] { orders_.setUrgency(id, urgency); });
}

void Engine::setPaused(bool paused) {
  context_.loop->post([this, paused] { context_.paused = paused; });
}

void Engine::awaitRefreshes() {
  if (isPipelineThread()) return;
  std::promise<void> promise;
  const std::future<void> done = promise.get_future();
  context_.loop->post([this, promise = std::move(promise)]() mutable {
    orders_.awaitRefreshes(std::move(promise));
  });
  done.wait();
}

}  // namespace triptych::detail
