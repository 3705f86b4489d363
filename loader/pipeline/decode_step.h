#pragma once

#include <stop_token>

#include "loader/pipeline/source_body.h"

// The work of a decode worker.
namespace triptych::detail {

struct DecodeOrder {
  PlanPtr plan;
  Product product;
  CachePolicy policy;
  SourceOutcome source;
};

/// Reads the body, decodes it, and writes both disk tiers. Fails with `NotCached` when the cached
/// bytes were at fault, and downloading them again may help.
Result<ImageOutcome> decodeAndStore(Context& context, const DecodeOrder& order,
                                    const std::stop_token& stop);

/// Decodes within the loader's limits and memory budget, and stores nothing.
Result<DecodedImage> decodeWithinBudget(Context& context, ByteView data, const Rendition& rendition,
                                        const std::stop_token& stop);

}  // namespace triptych::detail
