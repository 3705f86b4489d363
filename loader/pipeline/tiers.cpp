#include "loader/pipeline/tiers.h"

#include "loader/cache/disk_entry.h"
#include "loader/http/stored_headers.h"

namespace triptych::detail {
namespace {

bool mayKeep(const SourceSpec& source, const ResponseRecord& record, Sequence foundAt) {
  return !source.generation->hasEnded && source.latest->allows(record.version, foundAt);
}

}  // namespace

// The generation ends last, so that a load of the next one finds nothing old.
bool Tiers::evict(const SourceSpec& source) {
  std::unique_lock lock(mutex_);
  const PendingRemovalPtr removal =
      hasDisk() ? storage_.remove({.prefix = entryName(source.subject)}) : nullptr;
  const bool wasInMemory = memories_.forget(source.subject);
  commons_.generations->end(source.subject);
  lock.unlock();
  return (removal && storage_.await(removal).value_or(false)) || wasInMemory;
}

Result<void> Tiers::clear(std::optional<Tier> tier) {
  std::unique_lock lock(mutex_);
  const PendingRemovalPtr removal =
      hasDisk() && tier != Tier::Memory ? storage_.remove({tier}) : nullptr;
  if (tier.value_or(Tier::Memory) == Tier::Memory) memories_.clear();
  commons_.generations->endAll();
  lock.unlock();
  const Result<bool> cleared = removal ? storage_.await(removal) : false;
  return cleared ? Result<void>() : cleared.error();
}

bool Tiers::noteAnswer(const SourceSpec& source, const std::optional<std::string>& version,
                       Sequence askedAt, Answer answer) {
  LatestVersion& latest = *source.latest;
  if (latest.hasNewerAnswerThan(askedAt)) return false;
  const bool hasChanged = latest.version && latest.version != version;
  if (hasDisk() && (answer == Answer::Body || hasChanged)) {
    storage_.remove({.prefix = entryName(source.subject),
                     .only = {{source.key, originalNameOf(source), source.headers, version}}});
  }
  memories_.images.removeOtherVersions(source, version);
  memories_.failures.remove(source.key);
  latest = {version, askedAt, nextSequence()};
  return true;
}

bool Tiers::noteStored(const SourceSpec& source, const std::string& version, Sequence foundAt) {
  LatestVersion& latest = *source.latest;
  if (!latest.allows(version, foundAt)) return false;
  // A file's thumbnail says nothing of the file.
  if (latest.version == version || source.kind != SourceKind::Url) return true;
  memories_.images.removeOtherVersions(source, version);
  latest = {version, latest.askedAt, nextSequence()};
  return true;
}

void Tiers::keepInMemory(const ImagePlan& plan, const CachedImage& image, Sequence foundAt) {
  const ResponseRecord& record = image.provenance->record;
  MemoryEntry entry{image, plan.source.subject, plan.source.key, plan.familyKey,
                    matchesVary(record, commons_.planner.plainHeaders())};
  const std::lock_guard lock(mutex_);
  if (mayKeep(plan.source, record, foundAt)) memories_.images.put(plan.memoryKey, std::move(entry));
}

void Tiers::keepOnDisk(const SourceSpec& source, PendingEntry entry, Sequence foundAt,
                       Storage::OnStored onStored) {
  const std::lock_guard lock(mutex_);
  if (hasDisk() && mayKeep(source, entry.record, foundAt))
    storage_.store(std::move(entry), std::move(onStored));
}

void Tiers::keepFailure(const SourceSpec& source, KnownFailure failure) {
  const std::lock_guard lock(mutex_);
  if (!source.generation->hasEnded) memories_.failures.put(source.key, std::move(failure));
}

// An older version does no harm here, since the rest is asked for by its validator.
void Tiers::keepPartial(const SourceSpec& source, Resumable partial) {
  const std::lock_guard lock(mutex_);
  if (!source.generation->hasEnded) memories_.shelve(source, std::move(partial));
}

}  // namespace triptych::detail
