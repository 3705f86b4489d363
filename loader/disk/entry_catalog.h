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

/// The entries of both disk tiers by subject, as their journals were when last read. No operation
/// depends on how many subjects there are. Not thread-safe.
class EntryCatalog {
 public:
  /// It keeps a pointer to `name`.
  void add(Tier tier, const std::string& name, DiskUsage usage);
  void noteUse(const std::string& name) noexcept;
  void remove(Tier tier, const std::string& name, DiskUsage usage) noexcept;
  void clear(Tier tier) noexcept;

  DiskUsage usage() const { return usage_.http + usage_.resized; }
  /// `prefix` holds at least a whole subject.
  std::vector<std::string> namesWith(Tier tier, std::string_view prefix) const;

  /// Of the least recently used image that has an original and a bitmap, the largest entry.
  std::optional<EntryId> oldestSpareCopy() const;
  /// The original is wanted for itself, so it is no spare copy until another bitmap is made of it.
  void keepOriginal(const std::string& name) noexcept;

 private:
  using Subject = std::size_t;  // A hash, which spares a string for each entry.
  struct Copy {
    Tier tier;
    const std::string* name;
    std::uint64_t size;
  };

  static Subject subjectOf(std::string_view name);
  bool isHeldTwice(Subject subject) const;

  std::unordered_multimap<Subject, Copy> copies_;
  LinkedHashMap<Subject, std::monostate> heldTwice_{LinkOrder::Access};
  PerDiskTier<DiskUsage> usage_;
};

}  // namespace triptych::detail
