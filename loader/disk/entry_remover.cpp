#include "loader/disk/entry_remover.h"

#include "loader/disk/disk_entry.h"
#include "loader/runtime/guarded.h"
#include "src/support/file_reading.h"

namespace triptych::detail {

Result<bool> EntryRemover::apply(const Removal& removal) {
  Result<bool> result = false;
  for (const Tier tier : kDiskTiers) {
    if (!removal.reaches(tier)) continue;
    Result<bool> removed = resultOf([&]() -> Result<bool> { return removeFrom(tier, removal); });
    if (result && removed.value_or(true)) result = std::move(removed);
  }
  return result;
}

bool EntryRemover::removeFrom(Tier tier, const Removal& removal) {
  if (!shared_.directory.holdsCacheOrThrow(tier)) return false;
  Folder& folder = folders_[tier];
  // Clearing gives a failing journal another try, or its lines would go on being counted.
  if (!folder.store || removal.prefix.empty()) folder.store = folder.tier->catchUp();
  if (*folder.store != nullptr && removal.prefix.empty()) {
    if ((*folder.store)->evictAll()) return true;
    folder.store = nullptr;
  }
  bool removed = false;
  for (const std::string& name : *folder.store ? shared_.catalog.namesWith(tier, removal.prefix)
                                               : listedWith(tier, removal.prefix)) {
    if (!isCovered({tier, name}, removal)) continue;
    remove({tier, name});
    removed = true;
  }
  return removed;
}

std::vector<std::string> EntryRemover::listedWith(Tier tier, const std::string& prefix) {
  std::optional<std::set<std::string>>& listing = folders_[tier].listing;
  if (!listing) {
    std::set<std::string> names;
    shared_.options.fileSystem->list(shared_.directory.pathOf(tier), [&](std::string_view name) {
      const std::optional<ValueFileName> file = parseValueFileName(name);
      if (file && !file->temporary && file->index < kValuesPerEntry && isEntryName(file->key))
        names.emplace(file->key);
    });
    listing = std::move(names);
  }
  std::vector<std::string> found;
  for (auto next = listing->lower_bound(prefix);
       next != listing->end() && next->starts_with(prefix); ++next)
    found.push_back(*next);
  return found;
}

bool EntryRemover::isCovered(const EntryId& entry, const Removal& removal) {
  if (!removal.only) return true;
  const std::unique_ptr<File> file = shared_.options.fileSystem->open(
      shared_.directory.pathOf(entry.tier, entry.name, kRecordValue), OpenMode::Read);
  const std::optional<ResponseRecord> record = file ? parseRecord(readAll(*file)) : std::nullopt;
  return record && removal.covers(entry, *record);
}

void EntryRemover::remove(const EntryId& entry) {
  std::optional<DiskStore*>& store = folders_[entry.tier].store;
  DiskStore* working = *std::exchange(store, nullptr);
  if (working != nullptr && working->remove(entry.name)) {
    if (!working->wantsMaintenance() || working->maintain()) store = working;
    return;
  }
  for (int value = 0; value < kValuesPerEntry; ++value)
    shared_.options.fileSystem->remove(shared_.directory.pathOf(entry.tier, entry.name, value));
}

}  // namespace triptych::detail
