#pragma once

#include "loader/cache/disk_tiers.h"
#include "loader/cache/http_store.h"
#include "loader/cache/memory_cache.h"
#include "loader/cache/resized_store.h"
#include "loader/http/resumption.h"

namespace triptych::detail {

/// A 404 or 410, remembered so that scrolling past it does not ask each time.
struct KnownAbsence {
  Error error;
  TimePoint until;
};

/// Everything that a loader remembers. Thread-safe. `options` must outlive it.
struct Tiers {
  explicit Tiers(const LoaderOptions& options);

  /// Removes all that was made from another version of the source than `version`.
  void dropDerived(const SourceSpec& source, const std::string& version);
  /// Returns whether there was an image to remove.
  bool evict(const SourceSpec& source);
  void clearMemory();

  MemoryCache memory;
  DiskTiers disk;
  HttpStore originals;
  ResizedStore resized;
  // These two go by `SourceSpec::key`.
  LruCache<std::string, KnownAbsence> absences;
  LruCache<std::string, std::shared_ptr<const PartialBody>> partialBodies;

 private:
  bool removeFromDisk(Tier tier, const SourceSpec& source);
};

}  // namespace triptych::detail
