#include "loader/http/refusal_history.h"

#include <algorithm>

namespace triptych::detail {
namespace {

// A mistake costs a short pause, unless the server has stated how long.
constexpr int kBareRefusalsInARow = 2;
constexpr int kStatedRefusalsInARow = 4;
constexpr std::uint64_t kCloseTogether = 20;

void addLatest(std::set<std::uint64_t>& numbers, std::uint64_t number) {
  constexpr std::size_t kRemembered = 64;
  numbers.insert(number);
  if (numbers.size() > kRemembered) numbers.erase(numbers.begin());
}

}  // namespace

int RefusalHistory::newUrlsInRunAround(std::uint64_t number) const {
  std::uint64_t first = number, last = number;
  while (refused_.contains(first - 1)) --first;
  while (refused_.contains(last + 1)) ++last;
  return static_cast<int>(
      std::distance(refusedAtFirstTry_.lower_bound(first), refusedAtFirstTry_.upper_bound(last)));
}

bool RefusalHistory::noteRefused(Attempt attempt, bool statesWait) {
  addLatest(refused_, attempt.number);
  if (!attempt.firstRefused) addLatest(refusedAtFirstTry_, attempt.number);
  // Others have got through since this URL was first refused.
  if (attempt.firstRefused.value_or(attempt.number) < lastAccepted_) return false;
  if (newUrlsInRunAround(attempt.number) >=
      (statesWait ? kStatedRefusalsInARow : kBareRefusalsInARow))
    refusesUpTo_ = std::max(refusesUpTo_.value_or(0), attempt.number);
  // With nothing else to go by, it is taken at its word until it accepts any request at all.
  if (statesWait && accepted_ == 0 && !refusesUpTo_) refusesUpTo_ = 0;
  return isTakingNothing();
}

int RefusalHistory::noteAccepted(Attempt attempt, std::uint64_t after) {
  ++accepted_;
  lastAccepted_ = std::max(lastAccepted_, attempt.number);
  if (attempt.number > refusesUpTo_) refusesUpTo_.reset();
  if (attempt.firstRefused <= after) return 0;
  const std::uint64_t refused = *attempt.firstRefused;
  addLatest(acceptedLater_, refused);
  return static_cast<int>(std::ranges::count_if(acceptedLater_, [&](std::uint64_t other) {
    return other > after && std::max(other, refused) - std::min(other, refused) < kCloseTogether;
  }));
}

void RefusalHistory::forgetRefusals() {
  for (Numbers* numbers : {&refused_, &refusedAtFirstTry_, &acceptedLater_}) numbers->clear();
  refusesUpTo_.reset();
}

}  // namespace triptych::detail
