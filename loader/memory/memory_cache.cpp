#include "loader/memory/memory_cache.h"

#include "loader/http/stored_headers.h"
#include "loader/system/platform.h"
#include "src/support/shapes.h"

namespace triptych::detail {
namespace {

std::size_t memoryTierBytes(const LoaderOptions& options) {
  constexpr std::uint64_t kMostByDefault = std::uint64_t{512} << 20;
  if (options.memoryCacheBytes) return std::max<std::size_t>(1, *options.memoryCacheBytes);
  return std::min(usableMemoryBytes() / 8, kMostByDefault);
}

// For a tiny image, its headers and keys outweigh its pixels.
std::size_t bytesOfEntry(const std::string& key, const MemoryEntryPtr& entry) {
  constexpr std::size_t kFixedOverhead = 1024;
  std::size_t bytes = kFixedOverhead + 6 * key.size() + bytesHeldBy(entry->image);
  for (const auto& [name, value] : entry->metadata->record.headers)
    bytes += sizeof(Header) + name.size() + value.size();
  return bytes;
}

}  // namespace

MemoryCache::MemoryCache(const LoaderOptions& options)
    : recent_(memoryTierBytes(options), {.sizeOf = bytesOfEntry}) {}

MemoryEntryPtr MemoryCache::find(const ImagePlan& plan) {
  MemoryEntryPtr entry = get(plan.memoryKey);
  if (!entry) entry = restoreEvicted(plan);
  return entry && matchesVary(entry->metadata->record, plan.source.headers) ? entry : nullptr;
}

MemoryEntryPtr MemoryCache::restoreEvicted(const ImagePlan& plan) {
  const std::lock_guard lock(mutex_);
  const WeakEntries* entries = byPrimaryKey_.find(plan.source.primaryKey);
  if (entries == nullptr) return nullptr;
  const auto weak = std::ranges::find(*entries, plan.memoryKey, &WeakEntry::key);
  if (weak == entries->end()) return nullptr;
  const auto entry = std::make_shared<MemoryEntry>(weak->withoutPixels);
  auto& [bitmap, animation, original] = entry->image;
  bitmap = weak->bitmap.lock();
  animation = weak->animation.lock();
  if (!bitmap || (original.frameCount > 1 && !animation)) return nullptr;
  recent_.put(plan.memoryKey, entry);
  return entry;
}

BitmapPtr MemoryCache::findPreview(const ImagePlan& plan) {
  const std::lock_guard lock(mutex_);
  const WeakEntries* entries = byPrimaryKey_.find(plan.source.primaryKey);
  if (entries == nullptr) return nullptr;
  BitmapPtr best;
  std::tuple<bool, bool, std::size_t> bestScore;
  for (const WeakEntry& one : *entries) {
    const CachedImage& known = one.withoutPixels;
    BitmapPtr bitmap = one.familyKey == plan.familyKey ? one.bitmap.lock() : nullptr;
    if (!bitmap || !matchesVary(known.metadata->record, plan.source.headers)) continue;
    const std::tuple score(one.key == plan.memoryKey,
                           haveSameShape(bitmap->size(), known.image.original.size),
                           bitmap->byteCount());
    if (best && score <= bestScore) continue;
    best = std::move(bitmap);
    bestScore = score;
  }
  return best;
}

// The weak entry goes in first, since it is by those that an image is found and removed.
void MemoryCache::put(const ImagePlan& plan, MemoryEntry entry) {
  const SourceSpec& source = plan.source;
  auto whole = std::make_shared<MemoryEntry>(entry);
  WeakEntry weak{plan.memoryKey,
                 source.key,
                 plan.familyKey,
                 {},
                 std::exchange(entry.image.bitmap, {}),
                 std::exchange(entry.image.animation, {})};
  weak.withoutPixels = std::move(entry);
  const std::lock_guard lock(mutex_);
  if (byPrimaryKey_.find(source.primaryKey) == nullptr) byPrimaryKey_.put(source.primaryKey, {});
  WeakEntries& entries = *byPrimaryKey_.find(source.primaryKey);
  recent_.remove(weak.key);
  std::erase_if(entries,
                [&](const WeakEntry& one) { return one.key == weak.key || one.expired(); });
  entries.push_back(std::move(weak));
  recent_.put(plan.memoryKey, std::move(whole));
}

template <class Test>
bool MemoryCache::removeIf(const std::string& primaryKey, Test test) {
  const std::lock_guard lock(mutex_);
  WeakEntries* entries = byPrimaryKey_.find(primaryKey);
  if (entries == nullptr) return false;
  bool removed = false;
  std::erase_if(*entries, [&](const WeakEntry& one) {
    if (!test(one)) return false;
    removed |= !one.expired();
    recent_.remove(one.key);
    return true;
  });
  return removed;
}

bool MemoryCache::removeAll(const std::string& primaryKey) {
  return removeIf(primaryKey, [](const WeakEntry&) { return true; });
}

void MemoryCache::removeOtherVersions(const SourceSpec& source,
                                      const std::optional<std::string>& version) {
  removeIf(source.primaryKey, [&](const WeakEntry& one) {
    return one.sourceKey == source.key &&
           isOtherVersion(one.withoutPixels.metadata->record, version, source.headers);
  });
}

void MemoryCache::trim(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  recent_.trimToSize(bytes);
  byPrimaryKey_.sweep();
}

void MemoryCache::clear() {
  const std::lock_guard lock(mutex_);
  recent_.evictAll();
  byPrimaryKey_ = {};
}

}  // namespace triptych::detail
