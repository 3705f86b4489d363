#pragma once

#include <memory>

#include "loader/cache/cached_image.h"
#include "loader/runtime/backlog.h"
#include "triptych/image.h"

// What the two levels of job hand to their subscribers.
namespace triptych::detail {

class SourceBody;

struct Supply {
  ProvenancePtr provenance;
  Source source = Source::Disk;
  bool stale = false;
  bool wantsRefresh = false;  ///< Served under `stale-while-revalidate`.
};

struct SourceOutcome {
  Supply supply;
  /// Null if the server confirmed a version of which only a bitmap is left.
  std::shared_ptr<SourceBody> body;
};

enum class Product { Bitmap, Bytes };

struct ImageOutcome {
  Supply supply;
  DecodedImage image{};                  ///< For `Product::Bitmap`.
  std::shared_ptr<const Bytes> bytes{};  ///< For `Product::Bytes`.
  Backlog::Share undelivered{};

  Image toImage() const { return {image, supply.source, supply.stale}; }
};

/// A cached copy that `verdict` allows to be used.
inline Supply supplyFromCache(ProvenancePtr provenance, Source source, Verdict verdict) {
  return {std::move(provenance), source, verdict != Verdict::Use,
          verdict == Verdict::UseStaleAndRefresh};
}

}  // namespace triptych::detail
