#include "loader/disk/disk_cache.h"

#include "loader/disk/disk_entry.h"
#include "src/support/digest.h"
#include "triptych/expiring_cache.h"

namespace triptych::detail {
namespace {

constexpr std::uint64_t kBytesOfRecord = 4096;
// Forgetting a use costs only a little of the order of eviction.
constexpr std::size_t kMostUsesWaiting = 10'000;
// More would only add to the memory of a long list, and to the wait at its end.
constexpr std::uint64_t kMostWritesWaiting = 1000;

std::uint64_t bytesOfPending(const PendingEntry& entry) {
  return kBytesOfRecord + (entry.body ? entry.body->capacity() : 0) +
         (entry.bitmap ? entry.bitmap->byteCount() : 0);
}

void writeEntry(DiskWriter& writer, const PendingEntry& entry) {
  if (entry.stream && entry.stream->commit(writer, entry.record, *entry.body)) return;
  if (entry.body) return writer.put(entry.id, entry.record, *entry.body, true);
  if (!entry.bitmap) return writer.confirm(entry.id, entry.record);
  const std::string pixels = Serializer<Bitmap>::serialize(*entry.bitmap);
  ResponseRecord record = entry.record;
  record.checksum = checksum(pixels);
  writer.put(entry.id, record, asBytes(pixels), entry.isNew);
}

}  // namespace

/// Keeps an entry among the pending writes until its task has run, or could not be made.
struct DiskCache::Unwritten {
  Unwritten(DiskCache& of, PendingEntry added)
      : cache(of), entry(of.pending_.add(std::move(added))) {}
  ~Unwritten() { cache.pending_.finish(entry); }

  DiskCache& cache;
  const PendingEntryPtr entry;
  const Backlog::Share bytes = cache.unwritten_.add(bytesOfPending(*entry));
  const Backlog::Share count = cache.waiting_.add(1);
};

DiskCache::DiskCache(CacheDirectory& directory, const LoaderContext& context)
    : unwritten_(context.options.backlogBytes, context.loop),
      waiting_(kMostWritesWaiting, context.loop),
      writes_(directory, context.options) {}

DiskCache::~DiskCache() {
  // A removal that is still queued may fail too, so it is the writer that looks.
  if (hasRemoved_) unlessOutOfMemory([this] { writes_.post(prepareRemovals()); });
}

void DiskCache::store(PendingEntry entry, OnStored onStored) {
  if (unwritten_.isFull() && writes_.isStalled()) return;
  const auto unwritten = std::make_shared<Unwritten>(*this, std::move(entry));
  writes_.post(writes_.prepare([this, unwritten, onStored = std::move(onStored),
                                queued = SteadyClock::now()](DiskWriter& writer) {
    if (!pending_.isCurrent(unwritten->entry)) return;
    const auto started = SteadyClock::now();
    writeEntry(writer, *unwritten->entry);
    if (onStored) onStored({started - queued, SteadyClock::now() - started});
  }));
}

std::shared_ptr<EntryStream> DiskCache::streamOriginal(const SourceSpec& source) {
  return std::make_shared<EntryStream>(writes_, originalNameOf(source), source.generation);
}

// One task makes all the removals that are waiting, so each comes before any later write.
PendingRemovalPtr DiskCache::remove(Removal removal) {
  Task task = prepareRemovals();
  auto pending =
      std::make_shared<PendingRemoval>(PendingRemoval{std::move(removal), false, waiting_.add(1)});
  if (pending_.add(pending)) writes_.post(std::move(task));
  hasRemoved_ = true;
  return pending;
}

Result<bool> DiskCache::await(const PendingRemovalPtr& pending) {
  const auto make = [this, pending](DiskWriter& writer) {
    makeRemovals(writer);
    return pending->result;
  };
  const Result<bool> removed = writes_.ask(make, WriteQueue::Turn::Next).value_or(false);
  if (!removed) return removed.error();
  return *removed || pending->cancelledAnImage;
}

Task DiskCache::prepareRemovals() {
  return writes_.prepare([this](DiskWriter& writer) { makeRemovals(writer); });
}

void DiskCache::makeRemovals(DiskWriter& writer) {
  EntryRemover remover = writer.beginRemovals();
  const auto make = [&](const PendingRemovalPtr& pending) {
    pending->share = {};
    pending->result = remover.apply(pending->removal);
    pending->result ? pending_.finish(pending) : writer.warn(pending->result.error().message);
    return pending->result.has_value();
  };
  bool diskWorks = true;
  while (const PendingRemovalPtr pending = pending_.takeNewRemoval()) diskWorks &= make(pending);
  for (PendingRemovalPtr failed; diskWorks && (failed = pending_.takeFailedRemoval());)
    diskWorks = make(failed);
}

void DiskCache::verifyLater(EntryId entry) {
  if (writes_.isStalled()) return;
  writes_.post(writes_.prepare(
      [entry = std::move(entry)](DiskWriter& writer) { (void)writer.dropIfDamaged(entry); }));
}

void DiskCache::noteUse(const EntryId& entry) {
  const std::lock_guard lock(usesMutex_);
  if (uses_[entry.tier].size() < kMostUsesWaiting) uses_[entry.tier].push_back(entry.name);
  if (usesAreQueued_) return;
  writes_.post(writes_.prepare([this](DiskWriter& writer) { recordUses(writer); }));
  usesAreQueued_ = true;
}

void DiskCache::recordUses(DiskWriter& writer) {
  std::unique_lock lock(usesMutex_);
  const PerDiskTier<std::vector<std::string>> uses = std::exchange(uses_, {});
  usesAreQueued_ = false;
  lock.unlock();
  for (const Tier tier : kDiskTiers) writer.noteUses(tier, uses[tier]);
}

}  // namespace triptych::detail
