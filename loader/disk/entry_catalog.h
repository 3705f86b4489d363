#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "loader/disk/cache_directory.h"
#include "src/disk/entry_index.h"
#include "triptych/linked_hash_map.h"

namespace triptych::detail {

struct EntryId {
  Tier tier;
  std::string name;
};

/// The entries of both disk tiers by primary key, as their journals were when last read. No
/// operation depends on how many primary keys there are. Not thread-safe.
class EntryCatalog {
 public:
  /// It keeps a pointer to `name`.
  void add(Tier tier, const std::string& name, DiskUsage usage);
  void noteUse(const std::string& name) noexcept;
  void remove(Tier tier, const std::string& name, DiskUsage usage) noexcept;
  void clear(Tier tier) noexcept;

  DiskUsage usage() const { return usage_.http + usage_.resized; }
  /// `prefix` holds at least a whole primary key.
  std::vector<std::string> namesWith(Tier tier, std::string_view prefix) const;

  /// Of the least recently used image that has an original and a bitmap, the largest entry.
  std::optional<EntryId> oldestSpareCopy() const;
  /// The original is wanted for itself, so it is no spare copy until another bitmap is made of it.
  void keepOriginal(const std::string& name) noexcept;

 private:
  using KeyHash = std::size_t;  // A hash, which spares a string for each entry.
  struct Copy {
    Tier tier;
    const std::string* name;
    std::uint64_t size;
  };

  static KeyHash hashOf(std::string_view name);
  bool isInBothTiers(KeyHash hash) const;

  std::unordered_multimap<KeyHash, Copy> copies_;
  LinkedHashMap<KeyHash, std::monostate> inBothTiers_{LinkOrder::Access};
  PerDiskTier<DiskUsage> usage_;
};

}  // namespace triptych::detail
