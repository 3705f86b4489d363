#include "triptych/image_cache.h"

#include "loader/http/credentials.h"
#include "loader/pipeline/engine.h"

namespace triptych {
namespace {

using detail::DiskWriter;
using detail::Engine;

Result<detail::PlanPtr> planFor(Engine& engine, const Request& request) {
  if (engine.isInherited()) return engine.ready().error();
  return engine.commons().planner.plan(detail::RequestSpec::of(request));
}

bool hasDisk(const Engine& engine) {
  return !engine.isInherited() && engine.commons().options.diskCacheBytes > 0;
}

/// Least recently used first. `url` is empty for one that cannot be read.
void forEachEntry(Engine& engine, const std::function<void(const DiskEntry&)>& visit) {
  if (!hasDisk(engine)) return;
  for (const Tier tier : detail::kDiskTiers) {
    using Listed = Result<std::vector<DiskEntry>>;
    Listed entries = engine.storage().afterWrites(
        [tier](DiskWriter& writer) -> Listed { return writer.list(tier); });
    if (!entries) continue;
    for (DiskEntry& entry : *entries) {
      const auto record = engine.disk().entries.peekRecord({tier, entry.name});
      if (record) {
        entry.url = detail::withoutSecrets(record->url);
        entry.freshUntil = engine.commons().provenanceOf(*record)->freshness.freshUntil;
      }
      visit(entry);
    }
  }
}

}  // namespace

std::optional<Image> ImageCache::peek(const Request& request) {
  detail::Inquiry inquiry{detail::RequestSpec::of(request)};
  const detail::MemoryEntryPtr entry =
      engine_.isInherited() ? nullptr : engine_.findInMemory(inquiry);
  if (!entry) return std::nullopt;
  const detail::Verdict verdict =
      judge(inMemory(entry->provenance->freshness), CachePolicy::Default, engine_.commons().now());
  return Image{entry->image,
               Source::Memory,
               verdict != detail::Verdict::Use,
               false,
               entry->provenance->record.finalUrl,
               entry->provenance->freshness.freshUntil};
}

bool ImageCache::contains(const Request& request) {
  const Result<detail::PlanPtr> planned = planFor(engine_, request);
  return planned && firstAdequate(*planned, [this](const detail::ImagePlan& plan) {
           return engine_.memories().images.find(plan) ||
                  (hasDisk(engine_) && engine_.disk().contain(plan));
         });
}

bool ImageCache::evict(const Request& request) {
  const Result<detail::PlanPtr> plan = planFor(engine_, request);
  if (!plan) return false;
  bool removed = engine_.tiers().evict((*plan)->source);
  for (const detail::PlanPtr& other : (*plan)->others)
    removed |= engine_.tiers().evict(other->source);
  return removed;
}

Result<void> ImageCache::clear(Tier tier) {
  return engine_.isInherited() ? engine_.ready() : engine_.tiers().clear(tier);
}

Result<void> ImageCache::clear() {
  return engine_.isInherited() ? engine_.ready() : engine_.tiers().clear(std::nullopt);
}

void ImageCache::trimMemory(std::size_t bytes) {
  if (engine_.isInherited()) return;
  engine_.animator()->releaseIdle();
  engine_.memories().images.trim(bytes);
  engine_.memories().partialBodies.trimToSize(bytes);
}

Result<void> ImageCache::flush() {
  if (engine_.isInherited()) return engine_.ready();
  return detail::resultOf([this]() -> Result<void> {
    engine_.awaitBackground();
    if (!hasDisk(engine_)) return {};
    return engine_.storage().afterWrites([](DiskWriter& writer) {
      writer.trimToLimit();
      return writer.flush();
    });
  });
}

std::filesystem::path ImageCache::directory() {
  if (engine_.isInherited()) return detail::CacheDirectory(engine_.commons().options).path();
  return engine_.directory().path();
}

TierUsage ImageCache::usage(Tier tier) {
  if (tier == Tier::Memory && !engine_.isInherited()) return engine_.memories().images.usage();
  if (!hasDisk(engine_)) return {};
  return engine_.storage()
      .afterWrites([tier](DiskWriter& writer) -> Result<TierUsage> { return writer.usage(tier); })
      .value_or({});
}

void ImageCache::list(const std::function<void(const DiskEntry&)>& visit) {
  forEachEntry(engine_, visit);
}

std::uint64_t ImageCache::verify(const std::function<void(const DiskEntry&)>& onDamaged) {
  std::uint64_t sound = 0;
  forEachEntry(engine_, [&](const DiskEntry& entry) {
    const Result<bool> isSound =
        engine_.storage().afterWrites([id = detail::EntryId{entry.tier, entry.name}](
                                          DiskWriter& writer) { return writer.dropIfDamaged(id); });
    if (isSound && *isSound) ++sound;
    if (isSound && !*isSound && onDamaged) onDamaged(entry);
  });
  return sound;
}

}  // namespace triptych
