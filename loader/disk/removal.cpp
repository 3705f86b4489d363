#include "loader/disk/removal.h"

#include "loader/http/stored_headers.h"
#include "src/support/text.h"

namespace triptych::detail {

bool Removal::covers(const EntryId& id, const ResponseRecord& record) const {
  if (!only) return true;
  // The key of a bitmap or an excerpt is what it is, a space, and its source's.
  std::string_view sourceKey = record.key;
  takeUntil(sourceKey, ' ');
  const bool isOriginal = id.tier == Tier::Http && record.status != kExcerptStatus;
  const bool isOfSource = isOriginal ? id.name == only->originalName : sourceKey == only->sourceKey;
  return isOfSource && isOtherVersion(record, only->version, only->request);
}

}  // namespace triptych::detail
