#include "loader/runtime/memory_budget.h"

#include <algorithm>

namespace triptych::detail {

bool MemoryBudget::Share::acquire(std::uint64_t bytes, const std::stop_token& stop) {
  constexpr int kMostTimesPassed = 64;
  bytes = std::min(bytes, budget_.capacity_);
  std::unique_lock lock(budget_.mutex_);
  std::list<int>& waiters = budget_.timesPassed_;
  const auto place = waiters.insert(waiters.end(), 0);
  const bool granted = budget_.changed_.wait(lock, stop, [&] {
    const bool mayGo = place == waiters.begin() || waiters.front() < kMostTimesPassed;
    const std::uint64_t taken = budget_.used_ + budget_.reserved_;
    return mayGo &&
           (budget_.used_ == 0 || bytes <= budget_.capacity_ - std::min(taken, budget_.capacity_));
  });
  if (granted) {
    ++waiters.front();
    budget_.used_ += bytes;
    bytes_ += bytes;
  }
  waiters.erase(place);
  if (!waiters.empty()) budget_.changed_.notify_all();
  return granted;
}

bool MemoryBudget::reserve(std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (reserved_ > 0 && reserved_ + bytes > capacity_ / 2) return false;
  reserved_ += bytes;
  return true;
}

void MemoryBudget::unreserve(std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  reserved_ -= bytes;
  changed_.notify_all();
}

MemoryBudget::Share::~Share() {
  const std::lock_guard lock(budget_.mutex_);
  budget_.used_ -= bytes_;
  budget_.changed_.notify_all();
}

}  // namespace triptych::detail
