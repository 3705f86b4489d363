#pragma once

#include <optional>

#include "loader/cache/cached_image.h"
#include "loader/cache/http_store.h"

namespace triptych::detail {

/// Finished bitmaps on disk. Each carries its original's record, so it can be judged, and even
/// revalidated, after the original has been evicted. Thread-safe.
class ResizedStore {
 public:
  ResizedStore(DiskTiers& tiers, HttpStore& originals, const LoaderOptions& options)
      : tiers_(tiers), originals_(originals), options_(options) {}

  /// Whether such a request could have an entry. Does no I/O.
  bool appliesTo(const ImagePlan& plan) const;

  /// Fresh or not. One that is damaged, or whose original has changed, is dropped.
  std::optional<CachedImage> find(const ImagePlan& plan);
  /// False for an image that is as quick to make again, an animation, or a huge one. Does no I/O.
  bool isWorthKeeping(const ImagePlan& plan, const DecodedImage& image) const;
  void put(const ImagePlan& plan, const CachedImage& cached);
  /// After the original has been confirmed.
  void updateRecord(const ImagePlan& plan, const Provenance& confirmed);

 private:
  std::optional<DiskLruCache::Snapshot> open(const ImagePlan& plan);

  DiskTiers& tiers_;
  HttpStore& originals_;
  const LoaderOptions& options_;
};

}  // namespace triptych::detail
