#include "loader/disk/entry_catalog.h"

#include <algorithm>

#include "src/support/digest.h"

namespace triptych::detail {

EntryCatalog::KeyHash EntryCatalog::hashOf(std::string_view name) {
  return std::hash<std::string_view>()(name.substr(0, kMd5Length));
}

bool EntryCatalog::isInBothTiers(KeyHash hash) const {
  const auto [first, last] = copies_.equal_range(hash);
  return std::any_of(first, last,
                     [tier = first == last ? Tier::Memory : first->second.tier](const auto& entry) {
                       return entry.second.tier != tier;
                     });
}

void EntryCatalog::add(Tier tier, const std::string& name, DiskUsage usage) {
  const KeyHash hash = hashOf(name);
  usage_[tier] = usage_[tier] + usage;
  copies_.emplace(hash, Copy{tier, &name, usage.size});
  if (isInBothTiers(hash)) inBothTiers_.put(hash, {});
}

void EntryCatalog::noteUse(const std::string& name) noexcept { inBothTiers_.get(hashOf(name)); }

void EntryCatalog::remove(Tier tier, const std::string& name, DiskUsage usage) noexcept {
  const KeyHash hash = hashOf(name);
  usage_[tier] = usage_[tier] - usage;
  const auto [first, last] = copies_.equal_range(hash);
  const auto found = std::find_if(first, last, [&](const auto& entry) {
    return entry.second.tier == tier && *entry.second.name == name;
  });
  if (found != last) copies_.erase(found);
  if (!isInBothTiers(hash)) inBothTiers_.remove(hash);
}

void EntryCatalog::clear(Tier tier) noexcept {
  usage_[tier] = {};
  std::erase_if(copies_, [tier](const auto& entry) { return entry.second.tier == tier; });
  inBothTiers_.clear();
}

std::vector<std::string> EntryCatalog::namesWith(Tier tier, std::string_view prefix) const {
  std::vector<std::string> names;
  for (auto [entry, last] = copies_.equal_range(hashOf(prefix)); entry != last; ++entry) {
    const Copy& copy = entry->second;
    if (copy.tier == tier && copy.name->starts_with(prefix)) names.push_back(*copy.name);
  }
  return names;
}

std::optional<EntryId> EntryCatalog::oldestSpareCopy() const {
  if (inBothTiers_.empty()) return std::nullopt;
  const auto [first, last] = copies_.equal_range((*inBothTiers_.begin()).first);
  const Copy& largest = std::max_element(first, last, [](const auto& a, const auto& b) {
                          return a.second.size < b.second.size;
                        })->second;
  return EntryId{largest.tier, *largest.name};
}

void EntryCatalog::keepOriginal(const std::string& name) noexcept {
  inBothTiers_.remove(hashOf(name));
}

}  // namespace triptych::detail
