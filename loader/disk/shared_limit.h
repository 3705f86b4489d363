#pragma once

#include <optional>

#include "loader/disk/cache_directory.h"
#include "src/disk/entry_index.h"

namespace triptych::detail {

/// The size to keep a cache directory within. In the one that programs share, that is the largest
/// limit of those that have written there lately: each leaves an empty file, `limit-<bytes>`.
/// It uses the disk. Not thread-safe.
class SharedLimit {
 public:
  SharedLimit(CacheDirectory& directory, const LoaderOptions& options)
      : directory_(directory), options_(options) {}

  /// Call before a write, with what the directory holds.
  void declareOwn(DiskUsage found);
  bool isExceededBy(DiskUsage usage);

 private:
  void declare(std::uint64_t bytes, TimePoint now);
  /// Deletes those that have lapsed.
  std::optional<std::uint64_t> largestDeclared();

  CacheDirectory& directory_;
  const LoaderOptions& options_;
  std::optional<TimePoint> declaredAt_;
};

}  // namespace triptych::detail
