#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "loader/disk/removal.h"
#include "loader/runtime/backlog.h"

namespace triptych::detail {

class EntryStream;

/// With neither a body nor a bitmap, it is a 304 for the entry that is on disk.
struct PendingEntry {
  bool isWhole() const { return body || bitmap; }

  EntryId id;
  ResponseRecord record;
  std::shared_ptr<const Bytes> body{};
  std::shared_ptr<EntryStream> stream{};  ///< If the body has begun to be written.
  BitmapPtr bitmap{};
  bool isNew = true;  ///< It was not made from something that the cache held.
};

using PendingEntryPtr = std::shared_ptr<const PendingEntry>;

/// Until the writer has made it, the entries that it covers count as gone.
struct PendingRemoval {
  Removal removal;
  bool cancelledAnImage = false;  ///< One that was waiting to be written.
  // These two are the writer's.
  Backlog::Share share{};
  Result<bool> result = false;
};

using PendingRemovalPtr = std::shared_ptr<PendingRemoval>;

/// The changes that the writer has yet to make, so that readers can see the disk as it is about to
/// be. Thread-safe.
class PendingWrites {
 public:
  /// Takes the place of any earlier write of the entry. Returns what is now to be written, which
  /// for a 304 may be that earlier entry brought up to date.
  PendingEntryPtr add(PendingEntry entry);
  /// False once it has been replaced or removed.
  bool isCurrent(const PendingEntryPtr& entry);
  void finish(const PendingEntryPtr& entry) noexcept;

  /// Cancels the pending writes that it covers. Returns whether no other was waiting for its turn.
  bool add(const PendingRemovalPtr& pending);
  /// One that has not been tried yet, or null. It counts as failed until it is finished.
  PendingRemovalPtr takeNewRemoval() noexcept;
  /// Each of the failed ones in turn, or null.
  PendingRemovalPtr takeFailedRemoval() noexcept;
  void finish(const PendingRemovalPtr& pending) noexcept;

  struct View {
    /// Whether what is on disk is about to go.
    bool isRemoved(const EntryId& id, const ResponseRecord& record) const;

    PendingEntryPtr entry;
    std::vector<PendingRemovalPtr> removals;
  };
  View view(const EntryId& id);

 private:
  using Removals = std::list<PendingRemovalPtr>;

  void cancelWrites(PendingRemoval& pending);
  PendingRemovalPtr takeFirstOf(Removals& removals) noexcept;

  std::mutex mutex_;
  PerDiskTier<std::map<std::string, PendingEntryPtr>> entries_;
  Removals untried_, failed_;
  std::multimap<std::string, Removals::iterator, std::less<>> removalsByPrefix_;
};

}  // namespace triptych::detail
