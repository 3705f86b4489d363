#pragma once

#include <memory>

#include "loader/cache/cached_image.h"
#include "loader/cache/generations.h"
#include "triptych/image.h"

// What an image job hands to its subscribers.
namespace triptych::detail {

struct Supply {
  ProvenancePtr provenance;
  Sequence foundAt = 0;  ///< When its tier was read, or its source asked.
  Source source = Source::Disk;
  bool stale = false;
  bool wantsRefresh = false;  ///< Served under `stale-while-revalidate`.
};

enum class Product { Bitmap, Bytes };

struct ImageOutcome {
  Supply supply;
  DecodedImage image{};                  ///< For `Product::Bitmap`.
  std::shared_ptr<const Bytes> bytes{};  ///< For `Product::Bytes`.
  /// Every subscriber was held, and the work was merely too far along to stop.
  bool wasHeld = false;
  bool isFallback = false;
  std::string finalUrl{};       ///< A copy, so that handing it over allocates nothing.
  bool fileHasChanged = false;  ///< Since it was examined, so the version of this is unknown.

  Image toImage() && {
    return {std::move(image), supply.source,       supply.stale,
            isFallback,       std::move(finalUrl), expires()};
  }
  TimePoint expires() const {
    return supply.provenance ? supply.provenance->freshness.freshUntil : TimePoint();
  }
  std::uint64_t byteCount() const { return bytes ? bytes->size() : bytesHeldBy(image); }
};

/// Moves it out, since a copy could fail for want of memory on the way to reporting that.
template <class Value>
Error takeError(Result<Value>& failed) noexcept {
  return std::move(const_cast<Error&>(failed.error()));
}

inline Result<Image> asImage(Result<ImageOutcome>&& result) noexcept {
  if (!result) return takeError(result);
  return std::move(*result).toImage();
}

/// A cached copy that `verdict` allows to be used.
inline Supply supplyFromCache(ProvenancePtr provenance, Sequence foundAt, Source source,
                              Verdict verdict) {
  return {std::move(provenance), foundAt, source, verdict != Verdict::Use,
          verdict == Verdict::UseStaleAndRefresh};
}

}  // namespace triptych::detail
