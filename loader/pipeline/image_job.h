#pragma once

#include "loader/pipeline/source_job.h"

namespace triptych::detail {

using ImageSubscription = Job<ImageResult>::Subscription;

/// Joins the job that makes one rendition of one source, from whichever tier can supply it.
/// With `file`, it is of that version of a file.
void joinImageJob(Pipeline& pipeline, const PlanPtr& plan, Output output, CachePolicy policy,
                  const std::optional<SourceResult>& file, ImageSubscription& subscription);

}  // namespace triptych::detail
