#include "loader/runtime/work_queue.h"

namespace triptych::detail {
namespace {

int rankOf(Urgency urgency) { return -static_cast<int>(urgency); }

// A prefetch never takes the last slot, so that what is on screen need not wait for one to end.
bool hasRoom(int running, int limit, int rank) {
  return running < (rank == rankOf(Urgency::Prefetch) && limit > 1 ? limit - 1 : limit);
}

}  // namespace

WorkQueue::Ticket::Ticket(WorkQueue& queue, const std::string& group, Urgency urgency, Task start)
    : queue_(queue),
      group_(queue.groupNamed(group)),
      rank_(rankOf(urgency), queue.nextSequence_++),
      start_(std::move(start)) {
  group_.waiting.emplace(rank_, this);
  queue_.update(group_);
}

WorkQueue::Ticket::~Ticket() {
  if (running_) {
    --group_.running;
    --queue_.running_;
  } else {
    group_.waiting.erase(rank_);
  }
  queue_.update(group_);
}

void WorkQueue::Ticket::setUrgency(Urgency urgency) {
  if (running_ || rank_.first == rankOf(urgency)) return;
  group_.waiting.erase(rank_);
  rank_.first = rankOf(urgency);
  group_.waiting.emplace(rank_, this);
  queue_.update(group_);
}

void WorkQueue::dispatch(Urgency minimum) {
  while (!offers_.empty()) {
    const int rank = offers_.begin()->first.first;
    if (rank > rankOf(minimum) || !hasRoom(running_, limit_, rank)) return;
    Group& group = *offers_.begin()->second;
    Ticket& ticket = *group.waiting.extract(group.waiting.begin()).mapped();
    ticket.running_ = true;
    ++group.running;
    ++running_;
    update(group);
    std::exchange(ticket.start_, {})();
  }
}

void WorkQueue::setUnlimited(const std::string& group, bool unlimited) {
  Group& found = groupNamed(group);
  found.unlimited = unlimited;
  update(found);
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
  const auto [entry, added] = groups_.try_emplace(name);
  if (added) entry->second.name = name;
  return entry->second;
}

void WorkQueue::update(Group& group) {
  if (group.offered) offers_.erase(*group.offered);
  group.offered.reset();
  if (group.waiting.empty()) {
    if (group.running == 0 && group.holds == 0) groups_.erase(groups_.find(group.name));
  } else if (group.holds == 0 && (group.unlimited || hasRoom(group.running, groupLimit_,
                                                             group.waiting.begin()->first.first))) {
    group.offered = group.waiting.begin()->first;
    offers_.emplace(*group.offered, &group);
  }
}

}  // namespace triptych::detail
