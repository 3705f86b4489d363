#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <optional>

#include "triptych/disk_lru_cache.h"
#include "triptych/image_cache.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

inline constexpr std::array kDiskTiers = {Tier::Resized, Tier::Http};

/// The two DiskLruCaches of a cache directory, opened on first use and kept within one budget.
/// Thread-safe. `options` must outlive it.
class DiskTiers {
 public:
  explicit DiskTiers(const LoaderOptions& options) : options_(options) {}

  bool enabled() const { return options_.diskCacheBytes > 0; }
  const std::filesystem::path& directory();

  /// Null unless the directory already holds this cache, so that reading leaves no trace.
  DiskLruCache* forReading(Tier tier) { return open(tier, false); }
  /// Null if the cache cannot be made.
  DiskLruCache* forWriting(Tier tier) { return open(tier, true); }

  /// Call after a commit. Each tier may use what the other leaves, and can always claim half.
  void rebalance();
  Result<void> flush();

 private:
  struct Slot {
    std::mutex mutex;
    std::optional<DiskLruCache> cache;
  };

  DiskLruCache* open(Tier tier, bool create);
  bool holdsCache(const std::filesystem::path& directory, int appVersion) const;
  void warnOnce(const Error& error);

  const LoaderOptions& options_;
  std::once_flag directoryChosen_;
  std::filesystem::path directory_;
  std::atomic<bool> warned_ = false;
  Slot http_, resized_;
};

}  // namespace triptych::detail
