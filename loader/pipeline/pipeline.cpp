#include "loader/pipeline/pipeline.h"

namespace triptych::detail {
namespace {

constexpr int kLookupThreads = 2;
constexpr int kLookupSlots = 8;
constexpr std::chrono::seconds kScratchLifetime(1);

WorkerStage<ImageDecoder> decodeStage(const char* name, ImageDecoder& decoder,
                                      const LoaderContext& context) {
  const int threads = context.options.decodeThreads.value_or(1);
  return {decoder, *context.loop, name, threads, threads};
}

}  // namespace

Pipeline::Pipeline(const LoaderContext& loaderContext, const Planner& requestPlanner,
                   Caches& allCaches, DiskReader& reader, ImageDecoder& decoder,
                   CallbackDispatcher& dispatcher)
    : context(loaderContext),
      planner(requestPlanner),
      caches(allCaches),
      callbacks(dispatcher),
      lookups(reader, *context.loop, "triptych-disk", kLookupThreads, kLookupSlots),
      decodes(decodeStage("triptych-decode", decoder, context)),
      quickDecodes(decodeStage("triptych-quick", decoder, context)),
      scratch_(decoder.scratch()) {}

void Pipeline::dispatch() {
  releaseScratchOnceIdle();
  const Urgency minimum = paused ? Urgency::Blocking : Urgency::Prefetch;
  lookups.dispatch(minimum);
  writerWatch_.reset();
  if (caches.disk.isBehind()) {
    const auto left = caches.disk.soonestStall() - SteadyClock::now();
    writerWatch_.emplace(loop, std::chrono::ceil<std::chrono::milliseconds>(left), [] {});
    return;
  }
  // A blocked thread may be the very one that would empty the backlog.
  downloader.dispatch(undecoded.isFull() ? Urgency::Blocking : minimum);
  quickDecodes.dispatch(minimum);
  decodes.dispatch(minimum);
}

void Pipeline::releaseScratchOnceIdle() {
  if (scratchRelease_ || scratch_.spareBytes() == 0) return;
  scratchRelease_.emplace(loop, kScratchLifetime, [this, before = context.counters.decodes.load()] {
    if (context.counters.decodes == before) scratch_.releaseSpare();
    scratchRelease_.reset();
  });
}

void Pipeline::store(const PlanPtr& plan, PendingEntry entry, Sequence foundAt) {
  DiskCache::OnStored report;
  if (context.options.eventListener) {
    report = [&listeners = callbacks, plan](StageTimes times) {
      listeners.report(plan->source.name, Stage::Store, times);
    };
  }
  caches.keepOnDisk(plan->source, std::move(entry), foundAt, std::move(report));
}

}  // namespace triptych::detail
