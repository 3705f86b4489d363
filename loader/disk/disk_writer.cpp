#include "loader/disk/disk_writer.h"

#include "loader/disk/disk_entry.h"
#include "src/support/digest.h"

namespace triptych::detail {
namespace {

// Each holds up to three descriptors, and a process may have as few as 256 in all.
constexpr long kMostOpenEdits = 48;
// How far another process's writes to the other tier can go unseen: this share of the budget.
constexpr std::uint64_t kCatchUpsPerBudget = 128;

}  // namespace

DiskWriter::DiskWriter(CacheDirectory& directory, const LoaderOptions& options,
                       std::function<bool()> isAwaited)
    : shared_{directory, options, catalog_, std::move(isAwaited)}, limit_(directory, options) {}

void DiskWriter::catchUp() {
  for (const Tier tier : kDiskTiers) tierOf(tier).catchUp();
  writtenSinceCatchUp_ = 0;
}

bool DiskWriter::hasSpaceFor(std::uint64_t bytes, bool isNew) {
  const std::uint64_t budget = shared_.options.diskCacheBytes;
  if (!writtenSinceCatchUp_ || *writtenSinceCatchUp_ > budget / kCatchUpsPerBudget) catchUp();
  limit_.declareOwn(catalog_.usage());
  hasStoredNew_ |= isNew;
  if (bytes > budget) return false;
  return hasStoredNew_ || !limit_.isExceededBy(catalog_.usage() + DiskUsage::of({0, bytes}));
}

void DiskWriter::afterWrite(const EntryId& entry, std::uint64_t bytes) {
  WritableTier& tier = tierOf(entry.tier);
  tier.touch(entry.name);
  // If it had bitmaps already, they were not enough for someone.
  if (entry.tier == Tier::Http) catalog_.keepOriginal(entry.name);
  *writtenSinceCatchUp_ += bytes;
  if (hasStoredNew_) trim();
  compactIfDue(*tier.created());
}

void DiskWriter::compactIfDue(DiskStore& store) {
  if (store.wantsMaintenance()) (void)store.maintain();
}

void DiskWriter::put(const EntryId& entry, const ResponseRecord& record, ByteView body,
                     bool isNew) {
  const std::string text = formatRecord(record);
  if (!hasSpaceFor(text.size() + body.size(), isNew)) {
    // What it would have replaced may be a worse bitmap of the same version.
    (void)beginRemovals().apply({entry.tier, entry.name});
    return;
  }
  DiskStore* store = tierOf(entry.tier).created();
  if (store == nullptr) return;
  Result<void> done = store->put(entry.name, {text, asText(body)});
  if (!done && done.error().kind == ErrorKind::Blocked) {
    // Ours is whole, and the other edit may never be.
    (void)store->remove(entry.name);
    done = store->put(entry.name, {text, asText(body)});
  }
  if (done) afterWrite(entry, text.size() + body.size());
}

void DiskWriter::confirm(const EntryId& entry, const ResponseRecord& confirmed) {
  DiskStore* store = tierOf(entry.tier).ifPresent();
  const auto snapshot = store ? store->get(entry.name, DiskStore::Use::Ignored) : std::nullopt;
  std::optional<ResponseRecord> record = snapshot ? readRecord(*snapshot) : std::nullopt;
  if (!record) return;
  if (record->version.empty())
    record->version = checksum(snapshot->getString(kBodyValue).value_or(""));
  if (record->version != confirmed.version) return;
  applyConfirmation(*record, confirmed);
  if (std::optional<DiskLruCache::Editor> editor = snapshot->edit()) {
    editor->set(kRecordValue, formatRecord(*record));
    // Failing only means asking the server again.
    if (editor->commit()) tierOf(entry.tier).touch(entry.name);
  }
  compactIfDue(*store);
}

std::optional<DiskWriter::Edit> DiskWriter::beginEdit(const std::string& name) {
  DiskStore* store = editSlots_.use_count() <= kMostOpenEdits ? http_.created() : nullptr;
  std::optional<DiskLruCache::Editor> editor = store ? toOptional(store->edit(name)) : std::nullopt;
  if (!editor) return std::nullopt;
  return Edit{std::move(*editor), editSlots_};
}

bool DiskWriter::commit(const std::string& name, DiskLruCache::Editor editor,
                        const ResponseRecord& record, std::uint64_t bodyBytes) {
  const std::string text = formatRecord(record);
  if (!hasSpaceFor(text.size() + bodyBytes, true)) return true;
  editor.set(kRecordValue, text);
  const Result<void> done = editor.commit();
  if (done) afterWrite({Tier::Http, name}, text.size() + bodyBytes);
  return done || done.error().kind != ErrorKind::Cancelled;
}

Result<bool> DiskWriter::dropIfDamaged(const EntryId& entry) {
  WritableTier& tier = tierOf(entry.tier);
  tier.catchUp();
  const std::vector<std::string> names = catalog_.namesWith(entry.tier, entry.name);
  if (tier.isLockedOut() || std::ranges::count(names, entry.name) == 0) return Error();
  // Without a snapshot, a file was missing or of the wrong length, and the cache has dropped it.
  const auto snapshot = tier.created()->get(entry.name, DiskStore::Use::Ignored);
  if (!snapshot) return false;
  if (isSoundEntry(*snapshot, shared_.options)) return true;
  snapshot->remove();
  return false;
}

void DiskWriter::noteUses(Tier tier, const std::vector<std::string>& names) {
  DiskStore* store = names.empty() ? nullptr : tierOf(tier).ifPresent();
  if (store == nullptr || !store->noteUses(names)) return;
  for (const std::string& name : names) tierOf(tier).touch(name);
  compactIfDue(*store);
}

std::vector<DiskEntry> DiskWriter::list(Tier tier) {
  std::vector<DiskEntry> entries;
  if (DiskStore* store = tierOf(tier).ifPresent()) {
    (void)store->inspect([&](const EntryIndex& index) {
      for (auto [name, lengths] : index.entries())
        entries.push_back({tier, name, {}, DiskUsage::of(lengths).size});
    });
  }
  return entries;
}

TierUsage DiskWriter::usage(Tier tier) {
  TierUsage usage;
  if (DiskStore* store = tierOf(tier).ifPresent()) {
    (void)store->inspect(
        [&](const EntryIndex& index) { usage = {index.entries().size(), index.usage().size}; });
  }
  return usage;
}

Result<void> DiskWriter::flush() {
  Result<void> result;
  for (const Tier tier : kDiskTiers) {
    DiskStore* store = tierOf(tier).ifPresent();
    if (Result<void> flushed = store ? store->flush() : Result<void>(); !flushed) result = flushed;
    if (store == nullptr && tierOf(tier).isLockedOut())
      result = Error{ErrorKind::Io, "another process has locked the disk cache"};
  }
  return result;
}

void DiskWriter::trimToLimit() {
  catchUp();
  trim();
}

void DiskWriter::trim() {
  while (limit_.isExceededBy(catalog_.usage())) {
    const std::optional<EntryId> victim = nextVictim();
    // Looking for it has read the journals, and another process may have trimmed.
    if (!victim || !catalog_.usage().exceeds(shared_.options.diskCacheBytes)) return;
    DiskStore& store = *tierOf(victim->tier).created();
    if (!store.remove(victim->name)) return;
    compactIfDue(store);
  }
}

std::optional<EntryId> DiskWriter::nextVictim() {
  // A copy is spare only if the other one is still there.
  if (catalog_.oldestSpareCopy()) catchUp();
  if (std::optional<EntryId> spare = catalog_.oldestSpareCopy()) return spare;
  std::optional<WritableTier::Aged> original = http_.oldest();
  std::optional<WritableTier::Aged> bitmap = resized_.oldest();
  if (bitmap && (!original || bitmap->lastUse < original->lastUse))
    return EntryId{Tier::Resized, std::move(bitmap->name)};
  if (original) return EntryId{Tier::Http, std::move(original->name)};
  return std::nullopt;
}

}  // namespace triptych::detail
