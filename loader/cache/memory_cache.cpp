#include "loader/cache/memory_cache.h"

namespace triptych::detail {
namespace {

// For a tiny image, its headers and keys outweigh its pixels.
std::size_t bytesOfEntry(const std::string& key, const MemoryEntryPtr& entry) {
  constexpr std::size_t kFixedOverhead = 1024;
  std::size_t bytes = kFixedOverhead + 4 * key.size() + bytesHeldBy(entry->image);
  for (const auto& [name, value] : entry->provenance->record.headers)
    bytes += sizeof(Header) + name.size() + value.size();
  return bytes;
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

void MemoryCache::put(const std::string& key, MemoryEntry entry) {
  recent_.put(key, std::make_shared<MemoryEntry>(std::move(entry)));
}

void MemoryCache::demote(const std::string& key, const MemoryEntry& entry) {
  HeldElsewhere held{entry, entry.image.bitmap, entry.image.animation};
  held.withoutPixels.image = {nullptr, nullptr, entry.image.original};
  const std::lock_guard lock(mutex_);
  held_.put(key, std::move(held));
}

MemoryEntryPtr MemoryCache::revive(const std::string& key) {
  std::shared_ptr<MemoryEntry> entry;
  {
    const std::lock_guard lock(mutex_);
    const HeldElsewhere* held = held_.find(key);
    if (held == nullptr) return nullptr;
    entry = std::make_shared<MemoryEntry>(held->withoutPixels);
    entry->image.bitmap = held->bitmap.lock();
    entry->image.animation = held->animation.lock();
  }
  if (!entry->image.bitmap || (entry->image.original.frameCount > 1 && !entry->image.animation))
    return nullptr;
  recent_.put(key, entry);
  return entry;
}

bool MemoryCache::removeIf(const std::function<bool(const MemoryEntry&)>& matches) {
  bool removed = false;
  for (const auto& [key, entry] : recent_.snapshot()) {
    if (matches(*entry) && recent_.remove(key)) removed = true;
  }
  const std::lock_guard lock(mutex_);
  held_.removeIf([&](const HeldElsewhere& held) {
    const bool match = matches(held.withoutPixels);
    removed |= match && !held.expired();
    return match;
  });
  return removed;
}

bool MemoryCache::removeSubject(const std::string& subject, const std::string& keptVersion) {
  return removeIf([&](const MemoryEntry& entry) {
    return entry.subject == subject && entry.provenance->record.version != keptVersion;
  });
}

void MemoryCache::clear() {
  removeIf([](const MemoryEntry&) { return true; });
}

}  // namespace triptych::detail
