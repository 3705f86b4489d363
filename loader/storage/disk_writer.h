#pragma once

#include <optional>
#include <string>
#include <vector>

#include "loader/http/response_record.h"
#include "loader/storage/entry_remover.h"
#include "loader/storage/shared_limit.h"
#include "loader/storage/writable_tier.h"

namespace triptych::detail {

/// Makes every change to the disk tiers, and keeps the two within one budget. Only a task of the
/// `WriteQueue` is ever handed it.
class DiskWriter {
 public:
  DiskWriter(CacheDirectory& directory, const LoaderOptions& options,
             std::function<bool()> isAwaited);

  /// Whether other entries may be evicted for a write.
  enum class Room {
    Make,
    /// Not until this loader has stored something new, so that reading never trims.
    Spare,
  };
  void put(const EntryId& entry, const ResponseRecord& record, ByteView body, Room room);
  /// After a 304.
  void confirm(const EntryId& entry, const ResponseRecord& confirmed);

  /// An original that is written as it arrives.
  struct Stream {
    std::optional<DiskLruCache::Editor> editor;
    std::shared_ptr<void> slot;  ///< Counts its files.
  };
  /// Nothing if the disk is failing, too many are open, or someone else is writing the entry.
  std::optional<Stream> beginStream(const std::string& name);
  /// What has been streamed so far, readable even after a commit or an abort. May be null.
  std::unique_ptr<File> openStreamed(const std::string& name);
  /// `editor` has been given the body. False if the edit had been made void.
  bool commit(const std::string& name, DiskLruCache::Editor editor, const ResponseRecord& record,
              std::uint64_t bodyBytes);

  EntryRemover beginRemovals() { return {surroundings_, http_, resized_}; }

  /// Returns whether it is sound. Fails if it has gone, or cannot be examined.
  Result<bool> dropIfDamaged(const EntryId& entry);
  void noteUses(Tier tier, const std::vector<std::string>& names);

  /// Names and sizes, least recently used first.
  std::vector<DiskEntry> list(Tier tier);
  TierUsage usage(Tier tier);
  /// Writes out the order of recent reads.
  Result<void> flush();
  void trimToLimit();

  void warn(std::string_view failure) { surroundings_.directory.warnOnce(failure); }

 private:
  WritableTier& tierOf(Tier tier) { return tier == Tier::Http ? http_ : resized_; }
  bool admits(std::uint64_t bytes, Room room);
  void afterWrite(const EntryId& entry, std::uint64_t bytes);
  void catchUp();
  void trim();
  std::optional<EntryId> nextVictim();
  void compactIfDue(DiskStore& store);

  EntryCatalog catalog_;
  WritableTier::Surroundings surroundings_;
  WritableTier http_{Tier::Http, surroundings_};
  WritableTier resized_{Tier::Resized, surroundings_};
  SharedLimit limit_;
  const std::shared_ptr<void> streamSlots_ = std::make_shared<int>();
  bool hasStoredNew_ = false;
  std::optional<std::uint64_t> writtenSinceCatchUp_;
};

}  // namespace triptych::detail
