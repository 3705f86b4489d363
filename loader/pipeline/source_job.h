#pragma once

#include "loader/pipeline/pipeline.h"

namespace triptych::detail {

using SourceSubscription = Job<SourceResult>::Subscription;

struct SourceQuery {
  PlanPtr plan;
  CachePolicy policy = CachePolicy::Default;
  /// The version that the asker has a bitmap of. It can be revalidated even if its bytes are gone.
  MetadataPtr ofBitmap{};
  /// The cached bytes have turned out to be missing or damaged.
  bool mustDownload = false;
  /// The server has been asked, and only decoding showed this. A stale copy may be served.
  std::optional<Error> failure{};
};

/// Joins the job that gets an original from disk or the network. Every size of it shares that job.
void joinSourceJob(Pipeline& pipeline, SourceQuery query, SourceSubscription& subscription);

}  // namespace triptych::detail
