#pragma once

#include <chrono>
#include <functional>

#include "triptych/decoder.h"

namespace triptych::detail {

struct BoundedWork {
  std::function<void()> run;  ///< Owns all that it uses, since it may outlive the caller.
  std::size_t identity;       ///< Equal for work that would take equally long.
  std::size_t stackBytes;
  std::uint64_t memoryBytes;
  std::chrono::milliseconds timeLimit;  ///< Of the processor's time.
  /// What other parts of the same picture have spent of that. This work adds its own.
  std::chrono::nanoseconds* timeSpent = nullptr;
};

/// Runs work that cannot be interrupted on a thread of its own, and waits for it only until the
/// time is up, which is `TooLarge`, or `sink` is cancelled. Passes on what the work throws.
///
/// Work that is given up on runs to its end at the lowest priority. Only so much of it may pile up,
/// and the same work is refused meanwhile.
void runBounded(BoundedWork work, const RowSink& sink);

}  // namespace triptych::detail
