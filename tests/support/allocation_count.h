#pragma once

#include <cstdint>

namespace triptych::test {

std::uint64_t allocationsOnThisThread();

/// Measures how far the whole process's heap has grown, at most, since this was made.
class HeapPeak {
 public:
  HeapPeak();
  std::int64_t bytes() const;

 private:
  std::int64_t start_;
};

}  // namespace triptych::test
