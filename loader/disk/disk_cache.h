#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "loader/disk/entry_stream.h"
#include "loader/disk/pending_writes.h"
#include "loader/request/image_plan.h"
#include "loader/runtime/loader_context.h"
#include "loader/runtime/worker_stage.h"

namespace triptych::detail {

/// The second tier, as the rest of the loader changes it. A change takes effect for `DiskReader` at
/// once, and reaches the disk later, on the writer's thread: so no method here touches the disk.
/// Thread-safe.
class DiskCache {
 public:
  DiskCache(CacheDirectory& directory, const LoaderContext& context);
  DiskCache(const DiskCache&) = delete;
  DiskCache& operator=(const DiskCache&) = delete;
  ~DiskCache();

  using OnStored = std::function<void(StageTimes)>;
  /// It is dropped if the backlog is full and the writer has stalled.
  void store(PendingEntry entry, OnStored onStored = {});
  /// If the disk refuses, the entries stay hidden from this loader, and it is tried again later.
  PendingRemovalPtr remove(Removal removal);
  /// Waits to say whether there were any entries, unless the writer has stalled.
  Result<bool> await(const PendingRemovalPtr& pending);

  /// Has the writer examine the entry, and drop it if it is damaged.
  void verifyLater(EntryId entry);
  void noteUse(const EntryId& entry);

  /// Whether stages that feed this one should wait for it.
  bool isBehind() const {
    return (unwritten_.isFull() || waiting_.isFull()) && !writes_.isStalled();
  }

  SteadyClock::time_point soonestStall() const { return writes_.soonestStall(); }

  std::shared_ptr<EntryStream> streamOriginal(const SourceSpec& source);
  PendingWrites& pending() { return pending_; }

  /// Waits for every earlier change, and then for `question(DiskWriter&)`.
  template <class Question>
  auto afterWrites(Question question) {
    return writes_
        .ask([this, question = std::move(question)](DiskWriter& writer) {
          makeRemovals(writer);
          return question(writer);
        })
        .value_or(Error{ErrorKind::Blocked, "the cache's own thread cannot wait for the cache"});
  }

 private:
  struct Unwritten;

  Task prepareRemovals();
  void makeRemovals(DiskWriter& writer);
  void recordUses(DiskWriter& writer);

  const Backlog unwritten_;
  const Backlog waiting_;  // Counts entries and removals, not bytes.
  PendingWrites pending_;
  std::atomic<bool> hasRemoved_ = false;
  std::mutex usesMutex_;
  PerDiskTier<std::vector<std::string>> uses_;
  bool usesAreQueued_ = false;
  WriteQueue writes_;
};

}  // namespace triptych::detail
