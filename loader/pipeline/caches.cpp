#include "loader/pipeline/caches.h"

#include "loader/disk/disk_entry.h"

namespace triptych::detail {
namespace {

bool mayKeep(const SourceSpec& source, const ResponseRecord& record, Sequence foundAt) {
  return !source.generation->hasEnded && source.latest->allows(record.version, foundAt);
}

}  // namespace

// The generation ends last, so that a load of the next one finds nothing old.
bool Caches::evict(const SourceSpec& source) {
  std::unique_lock lock(mutex_);
  const PendingRemovalPtr removal =
      context_.hasDisk() ? disk.remove({.prefix = entryName(source.primaryKey)}) : nullptr;
  const bool wasInMemory = memory.removeAll(source.primaryKey);
  generations_.end(source.primaryKey);
  lock.unlock();
  return (removal && disk.await(removal).value_or(false)) || wasInMemory;
}

Result<void> Caches::clear(std::optional<Tier> tier) {
  std::unique_lock lock(mutex_);
  const PendingRemovalPtr removal =
      context_.hasDisk() && tier != Tier::Memory ? disk.remove({tier}) : nullptr;
  if (tier.value_or(Tier::Memory) == Tier::Memory) memory.clear();
  resumable.trim(0);
  generations_.endAll();
  lock.unlock();
  const Result<bool> cleared = removal ? disk.await(removal) : false;
  return cleared ? Result<void>() : cleared.error();
}

bool Caches::noteAnswer(const SourceSpec& source, const std::optional<std::string>& version,
                        Sequence askedAt, Answer answer) {
  LatestVersion& latest = *source.latest;
  if (latest.hasNewerAnswerThan(askedAt)) return false;
  const bool hasChanged = latest.version && latest.version != version;
  if (context_.hasDisk() && (answer == Answer::Body || hasChanged)) {
    disk.remove({.prefix = entryName(source.primaryKey),
                 .only = {{source.key, originalNameOf(source), source.headers, version}}});
  }
  memory.removeOtherVersions(source, version);
  failures_.remove(source.key);
  latest = {version, askedAt, nextSequence()};
  return true;
}

bool Caches::noteStored(const SourceSpec& source, const std::string& version, Sequence foundAt) {
  LatestVersion& latest = *source.latest;
  if (!latest.allows(version, foundAt)) return false;
  // A file's thumbnail says nothing of the file.
  if (latest.version == version || source.kind != SourceKind::Url) return true;
  memory.removeOtherVersions(source, version);
  latest = {version, latest.askedAt, nextSequence()};
  return true;
}

void Caches::keepInMemory(const ImagePlan& plan, MemoryEntry entry, Sequence foundAt) {
  const std::lock_guard lock(mutex_);
  if (plan.usesMemory && mayKeep(plan.source, entry.metadata->record, foundAt))
    memory.put(plan, std::move(entry));
}

void Caches::keepOnDisk(const SourceSpec& source, PendingEntry entry, Sequence foundAt,
                        DiskCache::OnStored onStored) {
  const std::lock_guard lock(mutex_);
  if (source.usesDisk && mayKeep(source, entry.record, foundAt))
    disk.store(std::move(entry), std::move(onStored));
}

void Caches::keepFailure(const SourceSpec& source, Error error, TimePoint until) {
  if (!source.generation->hasEnded)
    failures_.put(source.key, {std::move(error), until, source.generation});
}

std::optional<Error> Caches::findFailure(const SourceSpec& source) {
  std::optional<KnownFailure> known = failures_.get(source.key);
  if (!known || known->generation->hasEnded || context_.now() >= known->until) return std::nullopt;
  return std::move(known->error);
}

}  // namespace triptych::detail
