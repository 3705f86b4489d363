#pragma once

#include "loader/request/cached_image.h"
#include "loader/request/image_plan.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

inline Error noSuchFile() { return {ErrorKind::Io, "there is no such file"}; }

/// Bytes and `data:` URLs never change, though others may take their key. `contents` tells them
/// from those.
inline MetadataPtr constantMetadata(const SourceSpec& source, std::string_view contents) {
  return std::make_shared<Metadata>(
      Metadata{{.url = source.name, .version = concat("constant ", contents)},
               {.freshUntil = TimePoint::max()}});
}

inline std::string versionOf(const Bytes& bytes) { return checksum(asText(bytes)); }

inline std::string versionOf(const FileStatus& file) {
  return concat(file.size, '-', file.modified.time_since_epoch().count(), '-', file.id);
}

/// A file is always stale.
inline MetadataPtr fileMetadata(const SourceSpec& source, const FileStatus& status,
                                const LoaderOptions& options) {
  return makeMetadata({.url = source.name,
                       .headers = {{"Cache-Control", "no-cache"}},
                       .version = versionOf(status)},
                      options);
}

}  // namespace triptych::detail
