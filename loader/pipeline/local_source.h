#pragma once

#include "loader/cache/cached_image.h"
#include "loader/cache/image_plan.h"
#include "src/support/text.h"

namespace triptych::detail {

inline Error noSuchFile() { return {ErrorKind::Io, "there is no such file"}; }

/// Bytes and `data:` URLs never change, though others may take their key.
inline ProvenancePtr constantProvenance(const SourceSpec& source) {
  return std::make_shared<Provenance>(
      Provenance{{.url = source.name, .version = concat("constant ", source.ownSubject)},
                 {.freshUntil = TimePoint::max()}});
}

inline std::string versionOf(const FileStatus& file) {
  return concat(file.size, '-', file.modified.time_since_epoch().count(), '-', file.id);
}

/// A file is always stale.
inline ProvenancePtr fileProvenance(const SourceSpec& source, const FileStatus& status) {
  return makeProvenance({.url = source.name,
                         .headers = {{"Cache-Control", "no-cache"}},
                         .version = versionOf(status)},
                        {});
}

}  // namespace triptych::detail
