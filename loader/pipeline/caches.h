#pragma once

#include <mutex>

#include "loader/disk/disk_cache.h"
#include "loader/memory/memory_cache.h"
#include "loader/network/resumable_bodies.h"

namespace triptych::detail {

/// All that a loader keeps. Images are put in and taken out only through its methods, which keep
/// one rule: after a removal or a newer answer, older work keeps nothing.
///
/// `foundAt` and `askedAt` are from `nextSequence`, just before the tier was read or the source
/// asked.
class Caches {
 public:
  Caches(const LoaderContext& context, Generations& generations, CacheDirectory& directory)
      : memory(context.options),
        disk(directory, context),
        resumable(context.options),
        context_(context),
        generations_(generations) {}

  // For any thread. These wait for the disk.

  /// Returns whether anything was cached.
  bool evict(const SourceSpec& source);
  /// Every tier, unless one is given.
  Result<void> clear(std::optional<Tier> tier);

  // The rest are for the loop.

  enum class Answer {
    Body,          ///< Or a 404 or 410. The disk may hold any older version.
    Confirmation,  ///< A 304, or a file's size and time.
  };
  /// The source has this version, or with none has nothing that may be kept. Every other version
  /// leaves the tiers. False, and nothing changes, if a later request has been answered already.
  bool noteAnswer(const SourceSpec& source, const std::optional<std::string>& version,
                  Sequence askedAt, Answer answer);

  /// The disk had this version, which another process may have put there. False if it has been
  /// replaced since.
  bool noteStored(const SourceSpec& source, const std::string& version, Sequence foundAt);

  // These do nothing for work that is out of date.
  void keepInMemory(const ImagePlan& plan, MemoryEntry entry, Sequence foundAt);
  void keepOnDisk(const SourceSpec& source, PendingEntry entry, Sequence foundAt,
                  DiskCache::OnStored onStored = {});
  /// So that scrolling past a missing image does not ask for it each time.
  void keepFailure(const SourceSpec& source, Error error, TimePoint until);
  std::optional<Error> findFailure(const SourceSpec& source);

  MemoryCache memory;
  DiskCache disk;
  ResumableBodies resumable;

 private:
  struct KnownFailure {
    Error error;
    TimePoint until;
    std::shared_ptr<const Generation> generation;
  };

  const LoaderContext& context_;
  Generations& generations_;
  LruCache<std::string, KnownFailure> failures_{1024};  // By source key.
  std::mutex mutex_;  // So that no removal comes between checking something and keeping it.
};

}  // namespace triptych::detail
