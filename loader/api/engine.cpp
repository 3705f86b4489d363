#include "loader/api/engine.h"

namespace triptych::detail {

Engine::Engine(LoaderOptions options)
    : context(std::move(options)),
      loads_(std::make_shared<LoadRegistry>(
          context.counters, dispatcher, [this](LoadId id, std::optional<Urgency> urgency) {
            context.loop->post([this, id, urgency] { tasks_.change(id, urgency); });
          })) {}

const Result<PlanPtr>& Engine::planOf(const RequestSpec& request, Plans& plans) const {
  if (plans.empty()) plans.push_back(planner.plan(request));
  return plans.front();
}

MemoryEntryPtr Engine::findInMemory(const RequestSpec& request, Plans& plans) {
  if (isInherited()) return nullptr;
  const std::optional<std::string> guess = planner.guessMemoryKey(request);
  MemoryEntryPtr entry = guess ? caches.memory.get(*guess) : nullptr;
  if (entry) return entry->suitsPlainRequests ? std::move(entry) : nullptr;
  if (const Result<PlanPtr>& plan = planOf(request, plans))
    firstAdequate(
        *plan, [&](const ImagePlan& one) { return (entry = caches.memory.find(one)) != nullptr; });
  return entry;
}

std::optional<Image> Engine::takeMemoryHit(const RequestSpec& request, Plans& plans) {
  std::optional<Image> hit;
  unlessOutOfMemory([&] {
    const MemoryEntryPtr entry = findInMemory(request, plans);
    if (!entry) return;
    const ImagePlan* plan = plans.empty() ? nullptr : plans.front()->get();
    const CacheDecision decision =
        decide(inMemory(entry->metadata->freshness), plan ? plan->policy : request.cachePolicy,
               context.now(), plan ? plan->source.rules : planner.plainRules());
    // A refresh is the pipeline's business.
    if (decision != CacheDecision::Use && decision != CacheDecision::UseStale) return;
    hit = entry->toImage(Source::Memory, decision != CacheDecision::Use);
    ++context.counters.successesFrom(Source::Memory);
  });
  return hit;
}

std::optional<Image> Engine::takeMemoryHitForCallback(const RequestSpec& request, Plans& plans) {
  if (!Load::mayDeliverHere(executorFor(request).get())) return std::nullopt;
  return takeMemoryHit(request, plans);
}

BitmapPtr Engine::findPreview(const Result<PlanPtr>& plan) {
  if (!plan) return nullptr;
  BitmapPtr best = caches.memory.findPreview(**plan);
  for (const PlanPtr& other : (*plan)->others) {
    BitmapPtr found = caches.memory.findPreview(*other);
    if (found && (!best || found->width() > best->width())) best = std::move(found);
  }
  return best;
}

std::shared_ptr<Load> Engine::createLoad(const RequestSpec& request, Load::Callbacks callbacks) {
  if (isInherited()) {
    // The executor's threads are the parent's too.
    ++context.counters.failures;
    if (Load::mayNest()) Load::runCallback([&] { callbacks.onEnd({ready().error()}); });
    return nullptr;
  }
  if (!callbacks.runsAnywhere) callbacks.executor = executorFor(request);
  const bool hasTarget = !callbacks.target.expired();
  std::shared_ptr<Load> load = loads_->add(std::move(callbacks));
  if (!load) return nullptr;
  load->demand.rank.urgency = urgencyOf(request.priority);
  load->demand.progress = hasTarget;
  load->demand.previews = hasTarget && request.progressivePreviews.value_or(false);
  return load;
}

LoadHandle Engine::start(const std::shared_ptr<Load>& load, const RequestSpec& request,
                         Plans plans) {
  // A copy, because any callback may destroy the engine, even before `post` has returned.
  const std::shared_ptr<Mailbox> loop = context.loop;
  Result<void> started = outOfMemory();
  unlessOutOfMemory([&] { started = ready(load->queue != nullptr); });
  if (!started) {
    load->failWithoutThreads(errorOf(started.error().kind, started.error().message.c_str()));
    return LoadHandle(load);
  }
  const bool posted = unlessOutOfMemory([&] {
    planOf(request, plans);
    planner.appendFallbacks(request, plans);
    if (load->demand.progress) {
      BitmapPtr preview = findPreview(plans.front());
      // The whole picture in another size is better than a part of this one.
      if (preview) load->demand.previewsIfSlow = false;
      load->announce(std::move(preview));
    }
    // Even a bad URL is reported from the loop, so that only a memory hit is ever delivered inside
    // `load`.
    if (!load->hasEnded())
      loop->post(makeTask([this, load, plans = std::move(plans)]() mutable {
        tasks_.add(load, std::move(plans));
      }));
  });
  if (!posted) load->finish({outOfMemory()});
  return LoadHandle(load);
}

std::vector<std::string> Engine::schemesNeedingThisThread() const {
  std::vector<std::string> schemes;
  if (isInherited()) return schemes;
  for (const auto& [scheme, fetcher] : context.options.fetchers) {
    const StreamingFetcher* streaming = fetcher->asStreaming();
    if (streaming != nullptr && streaming->runsOnThisThread()) schemes.push_back(scheme);
  }
  return schemes;
}

LoadResult Engine::waitFor(const RequestSpec& request, Plans plans, Output output,
                           const std::stop_token& stop) {
  LoadResult result{outOfMemory()};
  unlessOutOfMemory([&] {
    if (isPipelineThread() && !isInherited()) {
      result.error = {ErrorKind::Blocked,
                      "a blocking get cannot run on a thread of the loader's own pipeline"};
      return;
    }
    std::optional<RequestSpec> limited;
    if (std::vector<std::string> schemes = schemesNeedingThisThread(); !schemes.empty()) {
      limited.emplace(request).blockedSchemes = std::move(schemes);
      plans.clear();
    }
    // However the load ends, it lets go of its callback, and so of the token.
    const Completion done;
    std::optional<LoadResult> ended;
    auto onEnd = [&ended, token = done.token()](LoadResult&& given) { ended = std::move(given); };
    if (const auto load = createLoad(request, {.onEnd = std::move(onEnd), .runsAnywhere = true})) {
      load->output = output;
      load->demand.rank.urgency = Urgency::Blocking;
      const std::stop_callback onStop(stop, [&load] { load->requestStop(); });
      start(load, limited ? *limited : request, std::move(plans));
      done.wait(std::nullopt);
    }
    result = ended ? std::move(*ended) : LoadResult{loaderDestroyed()};
  });
  return result;
}

void Engine::setPaused(bool paused) {
  if (!isInherited()) context.loop->post([this, paused] { pipeline_.paused = paused; });
}

void Engine::awaitBackground(std::optional<SteadyClock::time_point> deadline) {
  if (isPipelineThread()) return;
  runOnLoop(
      [this, withRefreshes = schemesNeedingThisThread().empty()](Completion::Token token) {
        tasks_.awaitBackground(std::move(token), withRefreshes);
      },
      deadline);
}

void Engine::runOnLoop(std::function<void(Completion::Token)> task,
                       std::optional<SteadyClock::time_point> deadline) {
  if (!started_) return;
  const Completion done;
  context.loop->post(makeTask([task = std::move(task), token = done.token()] { task(token); }));
  done.wait(deadline);
}

}  // namespace triptych::detail
