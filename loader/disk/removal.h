#pragma once

#include <optional>
#include <string>

#include "loader/disk/entry_catalog.h"
#include "loader/http/response_record.h"

namespace triptych::detail {

/// Which entries are to go from the disk.
struct Removal {
  /// Of one source, the entries that `isOtherVersion` holds for.
  struct OtherVersions {
    std::string sourceKey;
    std::string originalName;
    Headers request;
    std::optional<std::string> version;
  };

  bool reaches(Tier other) const { return tier.value_or(other) == other; }

  /// For an entry that it reaches, and whose name has the prefix.
  bool covers(const EntryId& id, const ResponseRecord& record) const;

  std::optional<Tier> tier{};  ///< Nothing for both.
  std::string prefix{};        ///< Of names: a primary key's, one alone, or if it is empty all.
  std::optional<OtherVersions> only{};
};

}  // namespace triptych::detail
