#pragma once

#include <stop_token>

#include "loader/pipeline/source_body.h"

// The work of the decode workers, and of the writer that follows them.
namespace triptych::detail {

struct DecodeOrder {
  PlanPtr plan;
  Product product;
  CachePolicy policy;
  SourceOutcome source;
};

/// Fails with `NotCached` when the cached bytes were at fault, and downloading them again may help.
Result<ImageOutcome> readAndDecode(Context& context, const DecodeOrder& order,
                                   const std::stop_token& stop);

bool hasAnythingToStore(const Context& context, const DecodeOrder& order,
                        const ImageOutcome& outcome);
/// Writes both disk tiers.
void store(Context& context, const DecodeOrder& order, const ImageOutcome& outcome);

/// Decodes within the loader's limits and memory budget, and stores nothing.
Result<DecodedImage> decodeWithinBudget(Context& context, ByteView data, const Rendition& rendition,
                                        const std::stop_token& stop);

}  // namespace triptych::detail
