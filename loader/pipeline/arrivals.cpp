#include "loader/pipeline/arrivals.h"

#include <limits>

#include "loader/pipeline/pipeline.h"

namespace triptych::detail {
namespace {

std::string keyOf(const SourceSpec& source) {
  return concat(source.generation->id, ' ', source.negotiation, ' ', source.key);
}

}  // namespace

struct Arrivals::Entry {
  Entry(Arrival given, const Backlog& backlog)
      : arrival(std::move(given)),
        key(keyOf(arrival.plan->source)),

        share(backlog.add(arrival.body->size())) {}

  const Arrival arrival;
  const std::string key;
  const Backlog::Share share;
  std::weak_ptr<Claim> claim;
  std::optional<Work> check;  ///< While it is unclaimed.
  bool listed = false;
  bool stored = false;
};

const Arrival& Arrivals::Claim::arrival() const { return entry_->arrival; }

Arrivals::Arrivals(Pipeline& pipeline)
    : pipeline_(pipeline),
      undecoded_(pipeline.commons.options.backlogBytes, pipeline.commons.loop) {}

Arrivals::ClaimPtr Arrivals::add(Arrival arrival) {
  const auto entry = std::make_shared<Entry>(std::move(arrival), undecoded_);
  ClaimPtr claimed = claim(entry);
  if (const auto other = entries_.find(entry->key); other != entries_.end()) {
    if (other->second->arrival.askedAt > entry->arrival.askedAt) return claimed;
    remove(*other->second);
  }
  entries_.emplace(entry->key, entry);
  entry->listed = true;
  return claimed;
}

Arrivals::ClaimPtr Arrivals::find(const SourceSpec& source, CachePolicy policy) {
  const auto found = entries_.empty() ? entries_.end() : entries_.find(keyOf(source));
  if (found == entries_.end() || !found->second->arrival.isLatest()) return nullptr;
  const Entry& entry = *found->second;
  const Freshness& freshness = entry.arrival.provenance->freshness;
  // While a like request is still at work on it, it is as good as shared with that one.
  const bool isShared = !entry.check && policy == entry.arrival.policy && !asksAfresh(policy);
  const bool isFresh =
      policy != CachePolicy::CacheOnly &&
      judge(inMemory(freshness), policy, pipeline_.commons.now(), source.rules) == Verdict::Use;
  return isShared || isFresh ? claim(found->second) : nullptr;
}

Arrivals::ClaimPtr Arrivals::claim(const std::shared_ptr<Entry>& entry) {
  ClaimPtr claimed = entry->claim.lock();
  if (!claimed) entry->claim = claimed = std::make_shared<Claim>(*this, entry);
  stopChecking(*entry);
  return claimed;
}

void Arrivals::onUnclaimed(const std::shared_ptr<Entry>& entry) noexcept {
  const Arrival& arrival = entry->arrival;
  const bool isWorthKeeping = entry->listed && !arrival.plan->source.generation->hasEnded &&
                              pipeline_.commons.options.diskCacheBytes > 0 &&
                              mayStore(arrival.provenance->freshness, arrival.policy);
  if (!isWorthKeeping || !unlessOutOfMemory([&] { checkInBackground(*entry); })) remove(*entry);
}

void Arrivals::checkInBackground(Entry& entry) {
  entry.check = pipeline_.decodes.run(
      {urgency_, std::numeric_limits<std::uint64_t>::max()},
      [plan = entry.arrival.plan, body = entry.arrival.body](Workshop& workshop,
                                                             const std::stop_token& stop) {
        const Result<ImageOutcome> made = workshop.make(*plan, Product::Bytes, body, stop);
        return Result<bool>(made.has_value());
      },
      [this, &entry](const Result<bool>& isImage, StageTimes) {
        const std::shared_ptr<Entry> kept = entries_.at(entry.key);
        remove(entry);
        if (isImage.value_or(false)) store(entry);
      });
  ++unclaimed_;
}

void Arrivals::stopChecking(Entry& entry) {
  if (entry.check) --unclaimed_;
  entry.check.reset();
}

void Arrivals::store(Entry& entry) {
  if (std::exchange(entry.stored, true)) return;
  remove(entry);
  const auto& [plan, policy, provenance, body, askedAt, wasCached, mayBeCut] = entry.arrival;
  const bool keeps = mayStore(provenance->freshness, policy);
  const bool hasBecomeNoStore = !keeps && wasCached;
  pipeline_.tiers.noteAnswer(
      plan->source, hasBecomeNoStore ? std::nullopt : std::optional(provenance->record.version),
      askedAt, Tiers::Answer::Body);
  if (!keeps) return;
  EntryId id{Tier::Http, originalNameOf(plan->source)};
  pipeline_.store(plan, {std::move(id), provenance->record, body}, askedAt);
}

void Arrivals::remove(Entry& entry) {
  stopChecking(entry);
  if (std::exchange(entry.listed, false)) entries_.erase(entries_.find(entry.key));
}

void Arrivals::setUrgency(Urgency urgency) {
  if (std::exchange(urgency_, urgency) == urgency) return;
  for (const auto& [key, entry] : entries_) {
    if (entry->check) entry->check->setUrgency(urgency);
  }
}

void Arrivals::dropUnclaimed() {
  for (auto next = entries_.begin(); next != entries_.end();) {
    Entry& entry = *(next++)->second;
    if (entry.check) remove(entry);
  }
}

}  // namespace triptych::detail
