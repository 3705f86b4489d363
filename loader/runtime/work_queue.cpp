#include "loader/runtime/work_queue.h"

#include <algorithm>
#include <utility>

namespace triptych::detail {
namespace {

int rankOf(Urgency urgency) { return -static_cast<int>(urgency); }

// A prefetch never takes the last slot, so that what is on screen need not wait for one to end.
bool hasRoom(int running, int limit, int rank) {
  return running < (rank == rankOf(Urgency::Prefetch) && limit > 1 ? limit - 1 : limit);
}

}  // namespace

WorkQueue::Ticket::Ticket(WorkQueue& queue, const std::string& group, Standing standing,
                          std::function<void()> start)
    : queue_(queue),
      group_(queue.groupNamed(group)),
      rank_(rankOf(standing.urgency), standing.seniority, queue.nextSequence_++),
      start_(std::move(start)) {
  group_.waiting.emplace(rank_, this);
  queue_.update(group_);
}

WorkQueue::Ticket::~Ticket() {
  if (running_) {
    for (Slots* slots : {&group_.slots, &queue_.slots_}) {
      --slots->running;
      slots->idle -= idle_ ? 1 : 0;
    }
  } else {
    group_.waiting.erase(rank_);
  }
  queue_.update(group_);
}

void WorkQueue::Ticket::setUrgency(Urgency urgency) {
  if (running_ || std::get<0>(rank_) == rankOf(urgency)) return;
  auto place = group_.waiting.extract(rank_);
  std::get<0>(rank_) = rankOf(urgency);
  place.key() = rank_;
  group_.waiting.insert(std::move(place));
  queue_.update(group_);
}

void WorkQueue::Ticket::setIdle(bool idle) {
  if (!running_ || std::exchange(idle_, idle) == idle) return;
  for (Slots* slots : {&group_.slots, &queue_.slots_}) slots->idle += idle ? 1 : -1;
  queue_.update(group_);
}

int WorkQueue::Slots::inTheWayOf(const Rank& rank) const {
  return std::get<0>(rank) == rankOf(Urgency::Blocking) ? running - idle : running;
}

// Of 32 slots, one group gets at most 25 and a second 5. The last is only for a group with none.
bool WorkQueue::leavesRoom(const Group& group, const Rank& rank) const {
  const int own = group.slots.inTheWayOf(rank);
  return sharing_ == Sharing::FirstCome || own == 0 ||
         own / 4 < limit_ - slots_.inTheWayOf(rank) - 1;
}

void WorkQueue::dispatch(Urgency minimum) {
  while (true) {
    // Only groups with slots are passed over, so this is short.
    const auto next = std::ranges::find_if(
        offers_, [&](const auto& offer) { return leavesRoom(*offer.second, offer.first); });
    if (next == offers_.end()) return;
    const int rank = std::get<0>(next->first);
    if (rank > rankOf(minimum) || !hasRoom(slots_.inTheWayOf(next->first), limit_, rank)) return;
    Group& group = *next->second;
    Ticket& ticket = *group.waiting.extract(group.waiting.begin()).mapped();
    ticket.running_ = true;
    ++group.slots.running;
    ++slots_.running;
    update(group);
    std::exchange(ticket.start_, {})();
  }
}

void WorkQueue::setUnlimited(const std::string& group, bool unlimited) {
  Group& found = groupNamed(group);
  found.unlimited = unlimited;
  update(found);
}

int WorkQueue::runningIn(const std::string& group) const {
  const auto found = groups_.find(group);
  return found == groups_.end() ? 0 : found->second.slots.running;
}

std::optional<std::uint64_t> WorkQueue::firstSeniorityIn(const std::string& group) const {
  const auto found = groups_.find(group);
  if (found == groups_.end() || found->second.waiting.empty()) return std::nullopt;
  return std::get<1>(found->second.waiting.begin()->first);
}

void WorkQueue::hold(const std::string& group) {
  Group& found = groupNamed(group);
  ++found.holds;
  update(found);
}

void WorkQueue::release(const std::string& group) {
  Group& found = groupNamed(group);
  --found.holds;
  update(found);
}

WorkQueue::Group& WorkQueue::groupNamed(const std::string& name) {
  if (const auto found = groups_.find(name); found != groups_.end()) return found->second;
  Offers spare{{Rank(), nullptr}};
  Group group{name, {}, spare.extract(spare.begin()), {}};
  return groups_.emplace(name, std::move(group)).first->second;
}

void WorkQueue::update(Group& group) {
  if (!group.spareOffer) group.spareOffer = offers_.extract(group.offer);
  if (group.waiting.empty()) {
    if (group.slots.running == 0 && group.holds == 0) groups_.erase(groups_.find(group.name));
    return;
  }
  const Rank& first = group.waiting.begin()->first;
  if (group.holds > 0) return;
  if (!group.unlimited && !hasRoom(group.slots.inTheWayOf(first), groupLimit_, std::get<0>(first)))
    return;
  group.spareOffer.key() = first;
  group.spareOffer.mapped() = &group;
  group.offer = offers_.insert(std::move(group.spareOffer)).position;
}

}  // namespace triptych::detail
