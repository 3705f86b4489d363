#pragma once

#include <optional>
#include <string>
#include <vector>

#include "loader/disk/entry_remover.h"
#include "loader/disk/shared_limit.h"
#include "loader/disk/writable_tier.h"
#include "loader/http/response_record.h"

namespace triptych::detail {

/// Makes every change to the disk tiers, and keeps the two within one budget. Only a task of the
/// `WriteQueue` is ever handed it.
class DiskWriter {
 public:
  DiskWriter(CacheDirectory& directory, const LoaderOptions& options,
             std::function<bool()> isAwaited);

  /// Nothing is evicted until this loader has stored something that `isNew`, so that reading never
  /// trims.
  void put(const EntryId& entry, const ResponseRecord& record, ByteView body, bool isNew);
  /// After a 304.
  void confirm(const EntryId& entry, const ResponseRecord& confirmed);

  /// An original that is written as it arrives.
  struct Edit {
    DiskLruCache::Editor editor;
    std::shared_ptr<void> slot;  ///< Counts its files.
  };
  /// Nothing if the disk is failing, too many are open, or someone else is writing the entry.
  std::optional<Edit> beginEdit(const std::string& name);
  /// `editor` has been given the body. False if the edit had been cancelled.
  bool commit(const std::string& name, DiskLruCache::Editor editor, const ResponseRecord& record,
              std::uint64_t bodyBytes);

  EntryRemover beginRemovals() { return {shared_, http_, resized_}; }

  /// Returns whether it is sound. Fails if it has gone, or cannot be examined.
  Result<bool> dropIfDamaged(const EntryId& entry);
  void noteUses(Tier tier, const std::vector<std::string>& names);

  /// Names and sizes, least recently used first.
  std::vector<DiskEntry> list(Tier tier);
  TierUsage usage(Tier tier);
  /// Writes out the order of recent reads.
  Result<void> flush();
  void trimToLimit();

  void warn(std::string_view failure) { shared_.directory.warnOnce(failure); }

 private:
  WritableTier& tierOf(Tier tier) { return tier == Tier::Http ? http_ : resized_; }
  bool hasSpaceFor(std::uint64_t bytes, bool isNew);
  void afterWrite(const EntryId& entry, std::uint64_t bytes);
  void catchUp();
  void trim();
  std::optional<EntryId> nextVictim();
  void compactIfDue(DiskStore& store);

  EntryCatalog catalog_;
  WritableTier::Shared shared_;
  WritableTier http_{Tier::Http, shared_};
  WritableTier resized_{Tier::Resized, shared_};
  SharedLimit limit_;
  const std::shared_ptr<void> editSlots_ = std::make_shared<int>();
  bool hasStoredNew_ = false;
  std::optional<std::uint64_t> writtenSinceCatchUp_;
};

}  // namespace triptych::detail
