#pragma once

#include <memory>

#include "loader/http/freshness.h"
#include "triptych/image.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

/// What is known about one version of an original, whichever tier holds it or its bitmaps.
struct Metadata {
  ResponseRecord record;
  Freshness freshness;
};

using MetadataPtr = std::shared_ptr<const Metadata>;

inline MetadataPtr makeMetadata(ResponseRecord record, const LoaderOptions& options) {
  const Freshness freshness = freshnessOf(record, options.http.defaultLifetime);
  return std::make_shared<Metadata>(Metadata{std::move(record), freshness});
}

struct CachedImage {
  Image toImage(Source source, bool stale) const {
    return {image, source, stale, false, metadata->record.finalUrl, metadata->freshness.freshUntil};
  }

  DecodedImage image;
  MetadataPtr metadata;
};

inline std::size_t bytesHeldBy(const DecodedImage& image) {
  return image.bitmap->byteCount() + (image.animation ? image.animation->encodedByteCount() : 0);
}

}  // namespace triptych::detail
