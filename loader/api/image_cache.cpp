#include "triptych/image_cache.h"

#include "loader/api/engine.h"
#include "loader/http/content_decoder.h"
#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "src/support/digest.h"

namespace triptych {
namespace {

using detail::DiskWriter;
using detail::Engine;

Result<detail::PlanPtr> planFor(Engine& engine, const Request& request) {
  if (engine.isInherited()) return engine.ready().error();
  return engine.planner.plan(*detail::HookedRequest(engine.context.options, request));
}

bool hasDisk(const Engine& engine) { return !engine.isInherited() && engine.context.hasDisk(); }

Result<void> checkGiven(const detail::ImagePlan& plan, const LoaderOptions& options) {
  const detail::SourceSpec& source = plan.source;
  if (!source.given) return Error{ErrorKind::InvalidUrl, "only a server's URL can be given bytes"};
  if (Result<void> valid = detail::checkHeaders(source.given->headers); !valid) return valid;
  const std::uint64_t limit =
      std::min(options.maxBodyBytes, source.usesDisk ? options.diskCacheBytes : UINT64_MAX);
  if (source.given->body.size() > limit) return detail::bodyTooLarge(limit);
  const bool isForbidden =
      source.rules.noStore ||
      detail::freshnessOf({.url = {}, .headers = source.given->headers}, {}).noStore;
  if (isForbidden) return Error{ErrorKind::NotCached, "the headers forbid keeping the image"};
  if (!source.usesDisk && !plan.usesMemory)
    return Error{ErrorKind::NotCached, "the request may be kept in no tier"};
  return {};
}

Result<void> keepGiven(Engine& engine, const detail::RequestSpec& request) {
  const Result<detail::PlanPtr> planned = engine.planner.plan(request);
  if (!planned) return planned.error();
  const detail::ImagePlan& plan = **planned;
  if (const Result<void> valid = checkGiven(plan, engine.context.options); !valid)
    return plan.source.failure(valid.error());
  const bool needsBitmap = !plan.source.usesDisk || !detail::isAsStored(plan.rendition);
  const detail::LoadResult result = engine.waitFor(
      request, {planned}, needsBitmap ? detail::Output::Bitmap : detail::Output::Bytes, {});
  if (result.error) return *result.error;
  if (result.image.original.partial)
    return plan.source.failure({ErrorKind::Corrupt, "the data is cut short"});
  return {};
}

/// Whether it is for the whole picture, of which a server may have made a copy for each size.
bool mayHaveOtherOriginals(const detail::RequestSpec& request, const LoaderOptions& options) {
  if (request.rendition.box) return false;
  const Result<detail::Url> url = detail::parseUrl(request.location);
  const auto fetcher = url ? options.fetchers.find(url->scheme) : options.fetchers.end();
  return options.onRequest ||
         (fetcher != options.fetchers.end() && fetcher->second->wantsSize(url->text));
}

/// Least recently used first. `url` is empty for one that cannot be read.
void forEachEntry(Engine& engine, const std::function<void(const DiskEntry&)>& visit) {
  if (!hasDisk(engine)) return;
  for (const Tier tier : detail::kDiskTiers) {
    using Listed = Result<std::vector<DiskEntry>>;
    Listed entries = engine.caches.disk.afterWrites(
        [tier](DiskWriter& writer) -> Listed { return writer.list(tier); });
    if (!entries) continue;
    for (DiskEntry& entry : *entries) {
      const auto record = engine.diskReader.peekRecord({tier, entry.name});
      if (record) {
        entry.url = detail::withoutSecrets(record->url);
        entry.freshUntil =
            freshnessOf(*record, engine.context.options.http.defaultLifetime).freshUntil;
      }
      visit(entry);
    }
  }
}

}  // namespace

std::optional<Image> ImageCache::peek(const Request& request) {
  detail::Plans plans;
  const detail::MemoryEntryPtr entry =
      engine_.findInMemory(*detail::HookedRequest(engine_.context.options, request), plans);
  if (!entry) return std::nullopt;
  const detail::CacheDecision decision =
      decide(inMemory(entry->metadata->freshness), CachePolicy::Default, engine_.context.now());
  return entry->toImage(Source::Memory, decision != detail::CacheDecision::Use);
}

bool ImageCache::contains(const Request& request) {
  const Result<detail::PlanPtr> planned = planFor(engine_, request);
  return planned && firstAdequate(*planned, [this](const detail::ImagePlan& plan) {
           return engine_.caches.memory.find(plan) || engine_.diskReader.contains(plan);
         });
}

Result<void> ImageCache::put(const Request& request, Bytes bytes, Headers headers) {
  if (engine_.isInherited()) return engine_.ready();
  return detail::resultOf([&]() -> Result<void> {
    const LoaderOptions& options = engine_.context.options;
    detail::RequestSpec spec = applyHook(options, detail::RequestSpec::of(request));
    spec.fallbacks.clear();
    spec.given = std::make_shared<detail::GivenResponse>(detail::GivenResponse{
        detail::checksum(asText(bytes)), std::move(bytes), std::move(headers)});
    Result<void> kept = keepGiven(engine_, spec);
    // Only now that the bytes have proved sound may the old picture go.
    if (!kept || !mayHaveOtherOriginals(spec, options)) return kept;
    evict(request);
    return keepGiven(engine_, spec);
  });
}

bool ImageCache::evict(const Request& request) {
  const Result<detail::PlanPtr> plan = planFor(engine_, request);
  if (!plan) return false;
  bool removed = engine_.caches.evict((*plan)->source);
  for (const detail::PlanPtr& other : (*plan)->others)
    removed |= engine_.caches.evict(other->source);
  return removed;
}

Result<void> ImageCache::clear(Tier tier) {
  return engine_.isInherited() ? engine_.ready() : engine_.caches.clear(tier);
}

Result<void> ImageCache::clear() {
  return engine_.isInherited() ? engine_.ready() : engine_.caches.clear(std::nullopt);
}

void ImageCache::trimMemory(std::size_t bytes) {
  if (engine_.isInherited()) return;
  engine_.animator->releaseIdle();
  engine_.caches.memory.trim(bytes);
  engine_.caches.resumable.trim(bytes);
}

Result<void> ImageCache::flush() {
  if (engine_.isInherited()) return engine_.ready();
  return detail::resultOf([this]() -> Result<void> {
    engine_.awaitBackground();
    if (!hasDisk(engine_)) return {};
    return engine_.caches.disk.afterWrites([](DiskWriter& writer) {
      writer.trimToLimit();
      return writer.flush();
    });
  });
}

std::filesystem::path ImageCache::directory() {
  if (engine_.isInherited()) return detail::CacheDirectory(engine_.context.options).path();
  return engine_.directory.path();
}

TierUsage ImageCache::usage(Tier tier) {
  if (tier == Tier::Memory && !engine_.isInherited()) return engine_.caches.memory.usage();
  if (!hasDisk(engine_)) return {};
  return engine_.caches.disk
      .afterWrites([tier](DiskWriter& writer) -> Result<TierUsage> { return writer.usage(tier); })
      .value_or({});
}

void ImageCache::list(const std::function<void(const DiskEntry&)>& visit) {
  forEachEntry(engine_, visit);
}

std::uint64_t ImageCache::verify(const std::function<void(const DiskEntry&)>& onDamaged) {
  std::uint64_t sound = 0;
  forEachEntry(engine_, [&](const DiskEntry& entry) {
    const Result<bool> isSound = engine_.caches.disk.afterWrites(
        [id = detail::EntryId{entry.tier, entry.name}](DiskWriter& writer) {
          return writer.dropIfDamaged(id);
        });
    if (isSound && *isSound) ++sound;
    if (isSound && !*isSound && onDamaged) onDamaged(entry);
  });
  return sound;
}

}  // namespace triptych
