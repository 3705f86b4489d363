#include "loader/pipeline/pipeline.h"

namespace triptych::detail {
namespace {

constexpr int kLookupThreads = 2;
constexpr int kLookupSlots = 8;
constexpr int kTokenThreads = 8;
constexpr std::chrono::seconds kScratchLifetime(1);

int decodeThreadsOf(const Commons& commons) { return commons.options.decodeThreads.value_or(1); }

}  // namespace

Pipeline::Pipeline(const Parts& parts, DiskReaders& forLookups, Workshop& forDecodes)
    : commons(parts.commons),
      memories(parts.memories),
      storage(parts.storage),
      tiers(parts.tiers),
      bodyRoom(parts.bodyRoom),
      transports(parts.transports),
      courier(parts.courier),
      loop(commons.loop),
      downloads(commons.options.http.maxDownloads, commons.options.http.maxConnectionsPerHost,
                WorkQueue::Sharing::LeavingRoom),
      tokens(commons, *commons.loop, "triptych-token", kTokenThreads, kTokenThreads),
      lookups(forLookups, *commons.loop, "triptych-disk", kLookupThreads, kLookupSlots),
      decodes(forDecodes, *commons.loop, "triptych-decode", decodeThreadsOf(commons),
              decodeThreadsOf(commons)),
      quickDecodes(forDecodes, *commons.loop, "triptych-quick", decodeThreadsOf(commons),
                   decodeThreadsOf(commons)),
      scratch_(forDecodes.scratch()) {}

void Pipeline::releaseScratchOnceIdle() {
  if (scratchRelease_ || scratch_.spareBytes() == 0) return;
  scratchRelease_.emplace(loop, kScratchLifetime,
                          [this, before = commons.counters->decodes.load()] {
                            if (commons.counters->decodes == before) scratch_.releaseSpare();
                            scratchRelease_.reset();
                          });
}

void Pipeline::retryThoseWithoutRoom() {
  transports.wake();
  for (auto next = roomWaiters.begin(); next != roomWaiters.end();) {
    const std::function<void()> retry = *next++;
    retry();
  }
}

void Pipeline::dispatch() {
  if (bodyRoom.takeRetryRequest()) retryThoseWithoutRoom();
  releaseScratchOnceIdle();
  const Urgency minimum = paused ? Urgency::Blocking : Urgency::Prefetch;
  lookups.dispatch(minimum);
  writerWatch_.reset();
  if (storage.isBehind()) {
    const auto left = storage.soonestStall() - SteadyClock::now();
    writerWatch_.emplace(loop, std::chrono::ceil<std::chrono::milliseconds>(left), [] {});
    return tokens.dispatch(Urgency::Held);
  }
  // A blocked thread may be the very one that would empty the backlog.
  downloads.dispatch(arrivals.isFull() ? Urgency::Blocking : minimum);
  tokens.dispatch(Urgency::Held);  // Each has a download's slot already.
  quickDecodes.dispatch(minimum);
  decodes.dispatch(minimum);
}

void Pipeline::store(const PlanPtr& plan, PendingEntry entry, Sequence foundAt) {
  Storage::OnStored report;
  if (commons.options.eventListener) {
    report = [&listeners = courier, plan](StageTimes times) {
      listeners.report(plan->source, Stage::Store, times);
    };
  }
  tiers.keepOnDisk(plan->source, std::move(entry), foundAt, std::move(report));
}

}  // namespace triptych::detail
