#include "loader/storage/storage.h"

#include "triptych/expiring_cache.h"

namespace triptych::detail {
namespace {

constexpr std::uint64_t kBytesOfRecord = 4096;
// Forgetting a use costs only a little of the order of eviction.
constexpr std::size_t kMostUsesWaiting = 10'000;
// More would only add to the memory of a long list, and to the wait at its end.
constexpr std::uint64_t kMostWritesWaiting = 1000;

std::uint64_t bytesOfPending(const PendingEntry& entry) {
  return kBytesOfRecord + (entry.body ? entry.body->bytesInMemory() : 0) +
         (entry.bitmap ? entry.bitmap->byteCount() : 0);
}

void writeEntry(DiskWriter& writer, const PendingEntry& entry) {
  if (entry.body) return entry.body->commit(writer, entry.id.name, entry.record);
  if (!entry.bitmap) return writer.confirm(entry.id, entry.record);
  const std::string pixels = Serializer<Bitmap>::serialize(*entry.bitmap);
  ResponseRecord record = entry.record;
  record.checksum = checksum(pixels);
  writer.put(entry.id, record, asBytes(pixels),
             entry.isNew ? DiskWriter::Room::Make : DiskWriter::Room::Spare);
}

/// Keeps an entry among the pending writes until its task has run, or could not be made.
class Unwritten {
 public:
  Unwritten(PendingWrites& pending, PendingEntry entry, const Backlog& bytes, const Backlog& count)
      : pending_(pending),
        entry_(pending.add(std::move(entry))),
        share_(bytes.add(bytesOfPending(*entry_))),
        place_(count.add(1)) {}
  Unwritten(Unwritten&&) = default;
  ~Unwritten() {
    if (entry_) pending_.finish(entry_);
  }

  /// Null if it has been replaced or removed.
  const PendingEntry* ifCurrent() const { return pending_.isCurrent(entry_) ? &*entry_ : nullptr; }

 private:
  PendingWrites& pending_;
  PendingEntryPtr entry_;
  Backlog::Share share_, place_;
};

}  // namespace

Storage::Storage(CacheDirectory& directory, const LoaderOptions& options,
                 std::shared_ptr<Mailbox> loop)
    : unwritten_(options.backlogBytes, loop),
      waiting_(kMostWritesWaiting, std::move(loop)),
      writes_(directory, options) {}

Storage::~Storage() {
  // A removal that is still queued may fail too, so it is the writer that looks.
  if (hasRemoved_) unlessOutOfMemory([this] { writes_.post(prepareRemovals()); });
}

void Storage::store(PendingEntry entry, OnStored onStored) {
  if (unwritten_.isFull() && writes_.isStalled()) return;
  if (entry.body) entry.body->releaseRoom();
  writes_.post(writes_.prepare(
      [unwritten = Unwritten(pending_, std::move(entry), unwritten_, waiting_),
       onStored = std::move(onStored), queued = SteadyClock::now()](DiskWriter& writer) {
        const PendingEntry* current = unwritten.ifCurrent();
        if (current == nullptr) return;
        const auto started = SteadyClock::now();
        writeEntry(writer, *current);
        if (onStored) onStored({started - queued, SteadyClock::now() - started});
      }));
}

// One task makes all the removals that are waiting, so each comes before any later write.
PendingRemovalPtr Storage::remove(Removal removal) {
  Task task = prepareRemovals();
  auto pending =
      std::make_shared<PendingRemoval>(PendingRemoval{std::move(removal), false, waiting_.add(1)});
  if (pending_.add(pending)) writes_.post(std::move(task));
  hasRemoved_ = true;
  return pending;
}

Result<bool> Storage::await(const PendingRemovalPtr& pending) {
  const auto make = [this, pending](DiskWriter& writer) {
    makeRemovals(writer);
    return pending->result;
  };
  const Result<bool> removed = writes_.ask(make, WriteQueue::Turn::Next).value_or(false);
  if (!removed) return removed.error();
  return *removed || pending->voidedAnImage;
}

Task Storage::prepareRemovals() {
  return writes_.prepare([this](DiskWriter& writer) { makeRemovals(writer); });
}

void Storage::makeRemovals(DiskWriter& writer) {
  EntryRemover remover = writer.beginRemovals();
  const auto make = [&](const PendingRemovalPtr& pending) {
    pending->place = {};
    pending->result = remover.apply(pending->removal);
    pending->result ? pending_.finish(pending) : writer.warn(pending->result.error().message);
    return pending->result.has_value();
  };
  bool diskWorks = true;
  while (const PendingRemovalPtr pending = pending_.takeNewRemoval()) diskWorks &= make(pending);
  for (PendingRemovalPtr failed; diskWorks && (failed = pending_.takeFailedRemoval());)
    diskWorks = make(failed);
}

void Storage::suspect(EntryId entry) {
  if (writes_.isStalled()) return;
  writes_.post(writes_.prepare(
      [entry = std::move(entry)](DiskWriter& writer) { (void)writer.dropIfDamaged(entry); }));
}

void Storage::noteUse(const EntryId& entry) {
  const std::lock_guard lock(usesMutex_);
  if (uses_[entry.tier].size() < kMostUsesWaiting) uses_[entry.tier].push_back(entry.name);
  if (usesAreQueued_) return;
  writes_.post(writes_.prepare([this](DiskWriter& writer) { recordUses(writer); }));
  usesAreQueued_ = true;
}

void Storage::recordUses(DiskWriter& writer) {
  std::unique_lock lock(usesMutex_);
  const PerDiskTier<std::vector<std::string>> uses = std::exchange(uses_, {});
  usesAreQueued_ = false;
  lock.unlock();
  for (const Tier tier : kDiskTiers) writer.noteUses(tier, uses[tier]);
}

}  // namespace triptych::detail
