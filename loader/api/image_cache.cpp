#include "triptych/image_cache.h"

#include "loader/http/credentials.h"
#include "loader/http/stored_headers.h"
#include "loader/pipeline/engine.h"

namespace triptych {
namespace {

using Snapshot = DiskLruCache::Snapshot;

void forEachEntry(detail::Context& context,
                  const std::function<void(const DiskEntry&, const Snapshot*)>& visit) {
  for (const Tier tier : detail::kDiskTiers) {
    DiskLruCache* cache = context.tiers.disk.forReading(tier);
    if (cache == nullptr) continue;
    for (const std::string& name : cache->keys()) {
      DiskEntry entry{tier, name, {}};
      const std::optional<Snapshot> snapshot = cache->peek(name);
      if (snapshot)
        entry.bytes =
            snapshot->getLength(detail::kRecordValue) + snapshot->getLength(detail::kBodyValue);
      if (const auto record = snapshot ? detail::readRecord(*snapshot) : std::nullopt) {
        entry.url = detail::withoutSecrets(record->url);
        entry.freshUntil =
            detail::freshnessOf(*record, context.options.http.defaultLifetime).freshUntil;
      }
      visit(entry, snapshot ? &*snapshot : nullptr);
    }
  }
}

}  // namespace

bool ImageCache::contains(const Request& request) {
  const Result<detail::PlanPtr> planned =
      engine_.context().planner.plan(detail::RequestSpec::of(request));
  if (!planned) return false;
  const detail::ImagePlan& plan = **planned;
  detail::Tiers& tiers = engine_.context().tiers;
  const detail::MemoryEntryPtr entry = tiers.memory.get(plan.memoryKey);
  return (entry && detail::matchesVary(entry->provenance->record, plan.source.headers)) ||
         tiers.originals.find(plan.source) ||
         (tiers.resized.appliesTo(plan) && tiers.resized.find(plan));
}

bool ImageCache::evict(const Request& request) {
  const Result<detail::PlanPtr> plan =
      engine_.context().planner.plan(detail::RequestSpec::of(request));
  return plan && engine_.context().tiers.evict((*plan)->source);
}

Result<void> ImageCache::clear(Tier tier) {
  detail::Tiers& tiers = engine_.context().tiers;
  if (tier == Tier::Memory) {
    tiers.clearMemory();
    return {};
  }
  DiskLruCache* cache = tiers.disk.forReading(tier);
  Result<void> cleared = cache ? cache->evictAll() : Result<void>();
  tiers.disk.rebalance();
  return cleared;
}

Result<void> ImageCache::clear() {
  Result<void> result;
  for (const Tier tier : {Tier::Http, Tier::Resized, Tier::Memory}) {
    if (Result<void> cleared = clear(tier); !cleared) result = cleared;
  }
  return result;
}

void ImageCache::trimMemory(std::size_t bytes) {
  engine_.context().tiers.memory.trim(bytes);
  engine_.context().tiers.partialBodies.trimToSize(bytes);
}

Result<void> ImageCache::flush() {
  engine_.awaitRefreshes();
  return engine_.context().tiers.disk.flush();
}

std::filesystem::path ImageCache::directory() { return engine_.context().tiers.disk.directory(); }

TierUsage ImageCache::usage(Tier tier) {
  detail::Tiers& tiers = engine_.context().tiers;
  if (tier == Tier::Memory) return tiers.memory.usage();
  DiskLruCache* cache = tiers.disk.forReading(tier);
  return cache ? TierUsage{cache->keys().size(), cache->size()} : TierUsage();
}

void ImageCache::list(const std::function<void(const DiskEntry&)>& visit) {
  forEachEntry(engine_.context(), [&](const DiskEntry& entry, const Snapshot* snapshot) {
    if (snapshot != nullptr) visit(entry);
  });
}

std::uint64_t ImageCache::verify(const std::function<void(const DiskEntry&)>& onDamaged) {
  std::uint64_t sound = 0;
  forEachEntry(engine_.context(), [&](const DiskEntry& entry, const Snapshot* snapshot) {
    if (snapshot != nullptr && detail::isSoundEntry(*snapshot, engine_.context().options)) {
      ++sound;
      return;
    }
    // Without a snapshot, a file was missing or of the wrong length, and the cache has dropped it.
    if (snapshot != nullptr) snapshot->remove();
    if (onDamaged) onDamaged(entry);
  });
  return sound;
}

}  // namespace triptych
