#include "loader/cache/memory_cache.h"

#include "loader/http/stored_headers.h"

namespace triptych::detail {
namespace {

// For a tiny image, its headers and keys outweigh its pixels.
std::size_t bytesOfEntry(const std::string& key, const MemoryEntryPtr& entry) {
  constexpr std::size_t kFixedOverhead = 1024;
  std::size_t bytes = kFixedOverhead + 6 * key.size() + bytesHeldBy(entry->image);
  for (const auto& [name, value] : entry->provenance->record.headers)
    bytes += sizeof(Header) + name.size() + value.size();
  return bytes;
}

// To within the rounding of a side.
bool haveSameShape(Size small, Size large) {
  const std::int64_t error =
      std::int64_t{small.width} * large.height - std::int64_t{small.height} * large.width;
  return std::abs(error) <= std::max(large.width, large.height);
}

}  // namespace

MemoryCache::MemoryCache(std::size_t maxBytes)
    : recent_(std::max<std::size_t>(1, maxBytes),
              {.sizeOf = bytesOfEntry,
               .entryRemoved = [this](bool evicted, const std::string& key,
                                      const MemoryEntryPtr& entry, const MemoryEntryPtr*) {
                 if (evicted) demote(key, *entry);
               }}) {}

MemoryEntryPtr MemoryCache::get(const std::string& key) {
  if (std::optional<MemoryEntryPtr> entry = recent_.get(key)) return std::move(*entry);
  return revive(key);
}

MemoryEntryPtr MemoryCache::find(const ImagePlan& plan) {
  MemoryEntryPtr entry = get(plan.memoryKey);
  return entry && matchesVary(entry->provenance->record, plan.source.headers) ? entry : nullptr;
}

BitmapPtr MemoryCache::findStandIn(const ImagePlan& plan) {
  const std::lock_guard lock(mutex_);
  const Renditions* renditions = subjects_.find(plan.source.subject);
  if (renditions == nullptr) return nullptr;
  BitmapPtr best;
  std::tuple<bool, bool, std::size_t> bestMerit;
  for (const Renditions::Rendition& one : renditions->all) {
    BitmapPtr bitmap = one.familyKey == plan.familyKey ? one.bitmap.lock() : nullptr;
    if (!bitmap || !matchesVary(one.provenance->record, plan.source.headers)) continue;
    const std::tuple merit(one.key == plan.memoryKey, haveSameShape(bitmap->size(), one.original),
                           bitmap->byteCount());
    if (best && merit <= bestMerit) continue;
    best = std::move(bitmap);
    bestMerit = merit;
  }
  return best;
}

bool MemoryCache::Renditions::expired() const {
  return std::ranges::all_of(all, [](const Rendition& one) { return one.bitmap.expired(); });
}

void MemoryCache::put(const std::string& key, MemoryEntry entry) {
  const std::lock_guard lock(mutex_);
  if (subjects_.find(entry.subject) == nullptr) subjects_.put(entry.subject, {});
  auto& renditions = subjects_.find(entry.subject)->all;
  renditions.push_back({key, entry.sourceKey, entry.familyKey, entry.provenance,
                        entry.image.original.size, entry.image.bitmap});
  held_.remove(key);
  recent_.put(key, std::make_shared<MemoryEntry>(std::move(entry)));
  renditions.erase(
      std::remove_if(renditions.begin(), renditions.end() - 1,
                     [&](const auto& one) { return one.key == key || one.bitmap.expired(); }),
      renditions.end() - 1);
}

void MemoryCache::demote(const std::string& key, const MemoryEntry& entry) {
  HeldElsewhere held{entry, entry.image.bitmap, entry.image.animation};
  held.withoutPixels.image = {nullptr, nullptr, entry.image.original};
  held_.put(key, std::move(held));
}

MemoryEntryPtr MemoryCache::revive(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const HeldElsewhere* held = held_.find(key);
  if (held == nullptr) return nullptr;
  const auto entry = std::make_shared<MemoryEntry>(held->withoutPixels);
  entry->image.bitmap = held->bitmap.lock();
  entry->image.animation = held->animation.lock();
  if (!entry->image.bitmap || (entry->image.original.frameCount > 1 && !entry->image.animation))
    return nullptr;
  recent_.put(key, entry);
  return entry;
}

template <class Test>
bool MemoryCache::removeIf(const std::string& subject, Test test) {
  const std::lock_guard lock(mutex_);
  Renditions* renditions = subjects_.find(subject);
  if (renditions == nullptr) return false;
  bool removed = false;
  std::erase_if(renditions->all, [&](const Renditions::Rendition& one) {
    if (!test(one)) return false;
    removed |= !one.bitmap.expired();
    recent_.remove(one.key);
    held_.remove(one.key);
    return true;
  });
  return removed;
}

bool MemoryCache::removeSubject(const std::string& subject) {
  return removeIf(subject, [](const Renditions::Rendition&) { return true; });
}

void MemoryCache::removeOtherVersions(const SourceSpec& source,
                                      const std::optional<std::string>& version) {
  removeIf(source.subject, [&](const Renditions::Rendition& one) {
    return one.sourceKey == source.key &&
           isOtherVersion(one.provenance->record, version, source.headers);
  });
}

void MemoryCache::trim(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  recent_.trimToSize(bytes);
  held_.sweep();
  subjects_.sweep();
}

void MemoryCache::clear() {
  const std::lock_guard lock(mutex_);
  recent_.evictAll();
  held_ = {};
  subjects_ = {};
}

}  // namespace triptych::detail
