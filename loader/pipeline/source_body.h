#pragma once

#include <memory>

#include "loader/pipeline/download.h"

namespace triptych::detail {

/// An original's bytes, wherever they are now. Used by decode workers, several at once.
class SourceBody {
 public:
  struct Contents {
    std::shared_ptr<const Bytes> bytes;
    ProvenancePtr provenance;
  };

  virtual ~SourceBody() = default;

  virtual Result<Contents> read() = 0;

  /// Whether the bytes are yet to be shown to be an image.
  virtual bool awaitsVerdict() const { return false; }
  /// They decoded. Only for the writer's thread.
  virtual void accept() {}
  /// They could not be read or decoded. Returns whether the cache, not the image, may be at fault.
  virtual bool reject(const Error& /*failure*/) { return false; }

  /// Whether it is on disk and small, and so most likely quick to decode.
  virtual bool isQuick() const { return false; }
};

/// Committed to the disk tier on `accept`. `replacedVersion` is the version that was cached, if
/// known.
std::shared_ptr<SourceBody> downloadedBody(Context& context, PlanPtr plan, CachePolicy policy,
                                           Downloaded downloaded, std::string replacedVersion);

std::shared_ptr<SourceBody> storedBody(Context& context, StoredResponse stored,
                                       ProvenancePtr provenance);

/// A file, a `data:` URL or the caller's bytes.
std::shared_ptr<SourceBody> localBody(Context& context, PlanPtr plan, ProvenancePtr provenance);

/// For a local source. A file is always stale, and has its size and time for a version.
Result<ProvenancePtr> examineLocalSource(const Context& context, const SourceSpec& source);

}  // namespace triptych::detail
