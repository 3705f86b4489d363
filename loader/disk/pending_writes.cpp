#include "loader/disk/pending_writes.h"

#include "loader/disk/disk_entry.h"
#include "src/support/digest.h"

namespace triptych::detail {

PendingEntryPtr PendingWrites::add(PendingEntry entry) {
  auto added = std::make_shared<PendingEntry>(std::move(entry));
  const std::lock_guard lock(mutex_);
  auto& entries = entries_[added->id.tier];
  const auto earlier = entries.find(added->id.name);
  if (!added->isWhole() && earlier != entries.end() && earlier->second->isWhole()) {
    const ResponseRecord confirmed = std::exchange(*added, *earlier->second).record;
    if (confirmed.version == added->record.version) applyConfirmation(added->record, confirmed);
  }
  entries.insert_or_assign(added->id.name, added);
  return added;
}

bool PendingWrites::isCurrent(const PendingEntryPtr& entry) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_[entry->id.tier].find(entry->id.name);
  return found != entries_[entry->id.tier].end() && found->second == entry;
}

void PendingWrites::finish(const PendingEntryPtr& entry) noexcept {
  const std::lock_guard lock(mutex_);
  auto& entries = entries_[entry->id.tier];
  const auto found = entries.find(entry->id.name);
  if (found != entries.end() && found->second == entry) entries.erase(found);
}

bool PendingWrites::add(const PendingRemovalPtr& pending) {
  constexpr std::size_t kMostRemovals = 10'000;
  Removals added{pending};
  const std::lock_guard lock(mutex_);
  cancelWrites(*pending);
  // The disk has long been stuck. None may be forgotten, so one that covers them all takes over.
  const bool takesOver = removalsByPrefix_.size() >= kMostRemovals;
  if (takesOver) pending->removal = {};
  const auto listed = removalsByPrefix_.emplace(pending->removal.prefix, added.begin());
  if (takesOver) {
    removalsByPrefix_.erase(removalsByPrefix_.begin(), listed);
    removalsByPrefix_.erase(std::next(listed), removalsByPrefix_.end());
    untried_.clear();
    failed_.clear();
  }
  untried_.splice(untried_.end(), added);
  return untried_.size() == 1;
}

void PendingWrites::cancelWrites(PendingRemoval& pending) {
  const Removal& removal = pending.removal;
  for (const Tier tier : kDiskTiers) {
    if (!removal.reaches(tier)) continue;
    auto& entries = entries_[tier];
    for (auto next = entries.lower_bound(removal.prefix);
         next != entries.end() && next->first.starts_with(removal.prefix);) {
      const PendingEntry& entry = *next->second;
      const bool isCovered = removal.covers(entry.id, entry.record);
      pending.cancelledAnImage |= isCovered && entry.isWhole();
      next = isCovered ? entries.erase(next) : std::next(next);
    }
  }
}

PendingRemovalPtr PendingWrites::takeFirstOf(Removals& removals) noexcept {
  const std::lock_guard lock(mutex_);
  if (removals.empty()) return nullptr;
  failed_.splice(failed_.end(), removals, removals.begin());
  return failed_.back();
}

PendingRemovalPtr PendingWrites::takeNewRemoval() noexcept { return takeFirstOf(untried_); }

PendingRemovalPtr PendingWrites::takeFailedRemoval() noexcept { return takeFirstOf(failed_); }

void PendingWrites::finish(const PendingRemovalPtr& pending) noexcept {
  const std::lock_guard lock(mutex_);
  for (auto [next, last] = removalsByPrefix_.equal_range(pending->removal.prefix); next != last;
       ++next) {
    if (*next->second != pending) continue;
    failed_.erase(next->second);
    removalsByPrefix_.erase(next);
    return;
  }
}

bool PendingWrites::View::isRemoved(const EntryId& id, const ResponseRecord& record) const {
  return std::ranges::any_of(removals, [&](const PendingRemovalPtr& pending) {
    return pending->removal.reaches(id.tier) && pending->removal.covers(id, record);
  });
}

PendingWrites::View PendingWrites::view(const EntryId& id) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_[id.tier].find(id.name);
  View view{found == entries_[id.tier].end() ? nullptr : found->second, {}};
  const std::string_view name = id.name;
  for (const std::string_view prefix : {name.substr(0, 0), name.substr(0, kMd5Length), name}) {
    for (auto [next, last] = removalsByPrefix_.equal_range(prefix); next != last; ++next)
      view.removals.push_back(*next->second);
  }
  return view;
}

}  // namespace triptych::detail
