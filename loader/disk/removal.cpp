#include "loader/disk/removal.h"

#include "loader/http/stored_headers.h"
#include "src/support/text.h"

namespace triptych::detail {

bool Removal::covers(const EntryId& id, const ResponseRecord& record) const {
  if (!only) return true;
  // A bitmap's key is its rendition's, a space, and its source's.
  std::string_view sourceKey = record.key;
  takeUntil(sourceKey, ' ');
  const bool isOfSource =
      id.tier == Tier::Http ? id.name == only->originalName : sourceKey == only->sourceKey;
  return isOfSource && isOtherVersion(record, only->version, only->request);
}

}  // namespace triptych::detail
