#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "loader/cache/cached_image.h"
#include "loader/cache/image_plan.h"
#include "loader/runtime/sweeping_map.h"
#include "triptych/image_cache.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {

struct MemoryEntry : CachedImage {
  std::string subject;
  std::string sourceKey;
  std::string familyKey;
  bool suitsPlainRequests = true;  ///< Its Vary is met by a request with no headers of its own.
};

using MemoryEntryPtr = std::shared_ptr<const MemoryEntry>;

/// An LRU cache sized in bytes, and behind it the evicted images that someone still holds.
/// Thread-safe.
class MemoryCache {
 public:
  explicit MemoryCache(std::size_t maxBytes);

  MemoryEntryPtr get(const std::string& key);
  /// The plan's image, if its Vary is met.
  MemoryEntryPtr find(const ImagePlan& plan);
  /// The best of the plan's family to show meanwhile, or null: itself, or else the largest that
  /// shows the whole picture.
  BitmapPtr findStandIn(const ImagePlan& plan);
  void put(const std::string& key, MemoryEntry entry);

  /// Returns whether there were any.
  bool removeSubject(const std::string& subject);
  /// Removes the images that `isOtherVersion` holds for.
  void removeOtherVersions(const SourceSpec& source, const std::optional<std::string>& version);
  void clear();
  void trim(std::size_t bytes);

  std::size_t bytes() const { return recent_.size(); }
  TierUsage usage() const { return {recent_.snapshot().size(), bytes()}; }

 private:
  struct HeldElsewhere {
    MemoryEntry withoutPixels;
    std::weak_ptr<const Bitmap> bitmap;
    std::weak_ptr<const Animation> animation;

    bool expired() const { return bitmap.expired(); }
  };

  /// One subject's images, at either level.
  struct Renditions {
    struct Rendition {
      std::string key;
      std::string sourceKey;
      std::string familyKey;
      ProvenancePtr provenance;
      Size original;
      std::weak_ptr<const Bitmap> bitmap;
    };
    std::vector<Rendition> all;

    bool expired() const;
  };

  template <class Test>
  bool removeIf(const std::string& subject, Test test);
  void demote(const std::string& key, const MemoryEntry& entry);
  MemoryEntryPtr revive(const std::string& key);

  std::mutex mutex_;  // Held for every change, but not for a hit.
  LruCache<std::string, MemoryEntryPtr> recent_;
  SweepingMap<HeldElsewhere> held_;
  SweepingMap<Renditions> subjects_;
};

}  // namespace triptych::detail
