#pragma once

#include <mutex>

#include "loader/cache/memories.h"
#include "loader/pipeline/commons.h"
#include "loader/storage/storage.h"

namespace triptych::detail {

/// The one way to put an image into a tier or to take it out, and so the keeper of one rule: after
/// a removal or a newer answer, older work keeps nothing.
///
/// `foundAt` and `askedAt` are from `nextSequence`, just before the tier was read or the source
/// asked.
class Tiers {
 public:
  Tiers(const Commons& commons, Memories& memories, Storage& storage)
      : commons_(commons), memories_(memories), storage_(storage) {}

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
  void keepInMemory(const ImagePlan& plan, const CachedImage& image, Sequence foundAt);
  void keepOnDisk(const SourceSpec& source, PendingEntry entry, Sequence foundAt,
                  Storage::OnStored onStored = {});
  void keepFailure(const SourceSpec& source, KnownFailure failure);
  void keepPartial(const SourceSpec& source, Resumable partial);

 private:
  bool hasDisk() const { return commons_.options.diskCacheBytes > 0; }

  const Commons& commons_;
  Memories& memories_;
  Storage& storage_;
  std::mutex mutex_;  // So that no removal comes between judging something and keeping it.
};

}  // namespace triptych::detail
