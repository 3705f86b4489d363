#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "loader/request/cached_image.h"
#include "loader/request/image_plan.h"
#include "loader/runtime/sweeping_map.h"
#include "triptych/image_cache.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {

struct MemoryEntry : CachedImage {
  bool suitsPlainRequests = true;  ///< Its Vary is met by a request with no headers of its own.
};

using MemoryEntryPtr = std::shared_ptr<const MemoryEntry>;

/// The first tier: an LRU cache sized in bytes, and behind it weak references, which find an
/// evicted image for as long as someone holds it. Thread-safe.
class MemoryCache {
 public:
  explicit MemoryCache(const LoaderOptions& options);

  /// Looks only in the LRU cache, which needs no plan.
  MemoryEntryPtr get(const std::string& key) { return recent_.get(key).value_or(nullptr); }
  /// The plan's image, if its Vary is met.
  MemoryEntryPtr find(const ImagePlan& plan);
  /// The best of the plan's family to show meanwhile, or null: itself, or else the largest that
  /// shows the whole picture.
  BitmapPtr findPreview(const ImagePlan& plan);
  void put(const ImagePlan& plan, MemoryEntry entry);

  /// Returns whether there were any.
  bool removeAll(const std::string& primaryKey);
  /// Removes the images that `isOtherVersion` holds for.
  void removeOtherVersions(const SourceSpec& source, const std::optional<std::string>& version);
  void clear();
  void trim(std::size_t bytes);

  std::size_t bytes() const { return recent_.size(); }
  TierUsage usage() const { return {recent_.snapshot().size(), bytes()}; }

 private:
  struct WeakEntry {
    std::string key;
    std::string sourceKey;
    std::string familyKey;
    MemoryEntry withoutPixels;
    std::weak_ptr<const Bitmap> bitmap;
    std::weak_ptr<const Animation> animation;

    bool expired() const { return bitmap.expired(); }
  };

  /// One primary key's images, evicted or not.
  struct WeakEntries : std::vector<WeakEntry> {
    bool expired() const { return std::ranges::all_of(*this, &WeakEntry::expired); }
  };

  MemoryEntryPtr restoreEvicted(const ImagePlan& plan);
  template <class Test>
  bool removeIf(const std::string& primaryKey, Test test);

  std::mutex mutex_;  // Held for every change, but not for a hit.
  LruCache<std::string, MemoryEntryPtr> recent_;
  SweepingMap<WeakEntries> byPrimaryKey_;
};

}  // namespace triptych::detail
