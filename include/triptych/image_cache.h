#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "triptych/clock.h"
#include "triptych/export.h"
#include "triptych/headers.h"
#include "triptych/image.h"
#include "triptych/request.h"
#include "triptych/result.h"

namespace triptych {

namespace detail {
class Engine;
}

enum class Tier {
  Memory,
  Resized,  ///< Finished bitmaps on disk.
  Http,     ///< Originals on disk.
};

struct TierUsage {
  std::uint64_t entries = 0;
  std::uint64_t bytes = 0;
};

struct DiskEntry {
  Tier tier = Tier::Http;
  std::string name;  ///< Its files are `<name>.0` and `<name>.1`.
  std::string url;   ///< Without credentials. Empty if the entry is unreadable.
  std::uint64_t bytes = 0;
  TimePoint freshUntil{};
};

/// Inspects, fills and empties a loader's tiers; see `ImageLoader::cache`. Thread-safe. Unlike a
/// load, these wait for the disk, unless they say otherwise. A write that is still pending counts
/// as made: it is found, listed, evicted and cleared. They create no directory, and delete no file
/// that is not the cache's own.
class TRIPTYCH_API ImageCache {
 public:
  /// Made by the loader.
  explicit ImageCache(detail::Engine& engine) : engine_(engine) {}
  ImageCache(const ImageCache&) = delete;
  ImageCache& operator=(const ImageCache&) = delete;

  /// The request's image if it is in memory, fresh or not. It starts nothing, waits for nothing,
  /// and counts as no load.
  std::optional<Image> peek(const Request& request);

  /// Whether any tier could serve the request without the network, fresh or not.
  bool contains(const Request& request);

  /// Keeps `bytes` as if the request's server had just sent them, with these headers, so that a
  /// photo that you have uploaded is not downloaded again. They replace every size of the old
  /// image. With no lifetime among the headers, they are fresh for `HttpOptions::defaultLifetime`.
  /// If the request has a size or a transformation, or keeps off the disk, its bitmap is kept too.
  /// It waits for a decode, as `ImageLoader::get` does, and fails if the bytes are not an image, if
  /// the request is not for a server's URL, or if no tier may keep them.
  Result<void> put(const Request& request, Bytes bytes, Headers headers = {});

  /// Removes the request's URL, or its `cacheKey`, from every tier, at every size and for all
  /// credentials. Returns whether anything was cached. Its loads that are under way still end, but
  /// keep nothing, and no later load shares their work.
  bool evict(const Request& request);

  /// As after `evict`, the loads that are under way then keep nothing, in any tier.
  Result<void> clear(Tier tier);
  /// Clears every tier.
  Result<void> clear();

  /// For memory pressure: shrinks the memory tier to `bytes`, for now. Uses no disk.
  void trimMemory(std::size_t bytes = 0);

  /// Waits for background refreshes and pending writes, and brings the disk tier within its limit.
  /// Fails if another process keeps it locked. On the thread of a `StreamingFetcher` it does not
  /// wait for refreshes.
  Result<void> flush();

  std::filesystem::path directory();
  TierUsage usage(Tier tier);
  /// Visits the disk tier's entries, least recently used first.
  void list(const std::function<void(const DiskEntry&)>& visit);
  /// Reads every disk entry against its checksums. Damaged ones are removed and reported.
  /// Returns the number of sound ones.
  std::uint64_t verify(const std::function<void(const DiskEntry&)>& onDamaged = {});

 private:
  detail::Engine& engine_;
};

}  // namespace triptych
