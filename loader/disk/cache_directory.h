#pragma once

#include <array>
#include <atomic>
#include <filesystem>
#include <mutex>
#include <optional>

#include "triptych/image_cache.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

inline constexpr std::array kDiskTiers = {Tier::Resized, Tier::Http};

/// One of something for each tier on disk.
template <class Value>
struct PerDiskTier {
  Value& operator[](Tier tier) { return tier == Tier::Http ? http : resized; }
  const Value& operator[](Tier tier) const { return tier == Tier::Http ? http : resized; }

  Value http{}, resized{};
};

/// Where a loader's disk tiers are. Thread-safe, and it uses the disk. `options` must outlive it.
class CacheDirectory {
 public:
  explicit CacheDirectory(const LoaderOptions& options) : options_(options) {}

  static int appVersionOf(Tier tier);

  /// Empty if no directory is usable.
  const std::filesystem::path& path();
  std::filesystem::path pathOf(Tier tier);
  std::filesystem::path pathOf(Tier tier, std::string_view entryName, int value);
  bool isUsable() { return options_.diskCacheBytes > 0 && !path().empty(); }
  /// Whether other programs keep their images here too.
  bool isShared() const { return options_.cacheDirectory.empty() && options_.appName.empty(); }

  /// Whether the tier's folder holds this cache, and not nothing or someone else's.
  bool holdsCache(Tier tier);
  /// The same, but throws `std::system_error` if the disk will not say.
  bool holdsCacheOrThrow(Tier tier);

  void warnOnce(std::string_view failure);

 private:
  const LoaderOptions& options_;
  std::mutex mutex_;
  std::optional<std::filesystem::path> path_;
  PerDiskTier<std::atomic<bool>> holdsCache_;
  std::atomic<bool> warned_ = false;
};

}  // namespace triptych::detail
