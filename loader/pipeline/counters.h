#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "triptych/image.h"

namespace triptych::detail {

/// The totals behind `LoaderStats`. Thread-safe.
struct Counters {
  using Counter = std::atomic<std::uint64_t>;

  Counter& successesFrom(Source source) { return successes[static_cast<std::size_t>(source)]; }

  std::array<Counter, static_cast<std::size_t>(Source::Local) + 1> successes{};
  Counter failures = 0;
  Counter cancellations = 0;
  Counter requests = 0;
  Counter decodes = 0;
  Counter bytesDownloaded = 0;
  Counter bytesReadFromDisk = 0;
};

}  // namespace triptych::detail
