#pragma once

#include <memory>

#include "loader/cache/cached_image.h"
#include "loader/cache/image_plan.h"
#include "loader/pipeline/counters.h"
#include "loader/runtime/mailbox.h"

namespace triptych::detail {

/// What every thread of a loader may use. None of it waits, or touches the disk.
struct Commons {
  /// Throws `std::invalid_argument` for an option that is out of range.
  explicit Commons(LoaderOptions chosen);

  TimePoint now() const { return options.clock->now(); }
  ProvenancePtr provenanceOf(ResponseRecord record) const {
    return makeProvenance(std::move(record), options.http.defaultLifetime);
  }

  const LoaderOptions options;
  const std::unique_ptr<Generations> generations = std::make_unique<Generations>();
  const Planner planner;
  const std::shared_ptr<Counters> counters = std::make_shared<Counters>();
  const std::shared_ptr<Mailbox> loop = std::make_shared<Mailbox>();
};

}  // namespace triptych::detail
