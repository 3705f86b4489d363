#pragma once

#include <memory>

#include "loader/http/freshness.h"
#include "triptych/codec.h"

namespace triptych::detail {

/// What is known about one version of an original, whichever tier holds it or its bitmaps.
struct Provenance {
  ResponseRecord record;
  Freshness freshness;
};

using ProvenancePtr = std::shared_ptr<const Provenance>;

inline ProvenancePtr makeProvenance(ResponseRecord record,
                                    std::chrono::milliseconds defaultLifetime) {
  const Freshness freshness = freshnessOf(record, defaultLifetime);
  return std::make_shared<Provenance>(Provenance{std::move(record), freshness});
}

struct CachedImage {
  DecodedImage image;
  ProvenancePtr provenance;
};

inline std::size_t bytesHeldBy(const DecodedImage& image) {
  return image.bitmap->byteCount() + (image.animation ? image.animation->encodedByteCount() : 0);
}

}  // namespace triptych::detail
