#pragma once

#include <set>

#include "loader/disk/removal.h"
#include "loader/disk/writable_tier.h"

namespace triptych::detail {

/// Makes a run of removals, between which nothing is written. Where a journal cannot be had, as
/// under another process's lock or on a full disk, it deletes the files by themselves: a journal's
/// line without its files is a mere miss. Not thread-safe.
class EntryRemover {
 public:
  EntryRemover(WritableTier::Shared& shared, WritableTier& http, WritableTier& resized)
      : shared_(shared), folders_{{&http}, {&resized}} {}

  /// Returns whether there were any entries. If it fails, some may be left.
  Result<bool> apply(const Removal& removal);

 private:
  struct Folder {
    WritableTier* tier = nullptr;
    std::optional<DiskStore*> store{};  ///< Once it has been tried. Null if it is failing.
    std::optional<std::set<std::string>> listing{};
  };

  // These throw `std::system_error`.
  bool removeFrom(Tier tier, const Removal& removal);
  std::vector<std::string> listedWith(Tier tier, const std::string& prefix);
  bool isCovered(const EntryId& entry, const Removal& removal);
  void remove(const EntryId& entry);

  WritableTier::Shared& shared_;
  PerDiskTier<Folder> folders_;
};

}  // namespace triptych::detail
