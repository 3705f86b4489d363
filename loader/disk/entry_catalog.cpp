#include "loader/disk/entry_catalog.h"

#include <algorithm>

#include "src/support/digest.h"

namespace triptych::detail {

EntryCatalog::Subject EntryCatalog::subjectOf(std::string_view name) {
  return std::hash<std::string_view>()(name.substr(0, kMd5Length));
}

bool EntryCatalog::isHeldTwice(Subject subject) const {
  const auto [first, last] = copies_.equal_range(subject);
  return std::any_of(first, last,
                     [tier = first == last ? Tier::Memory : first->second.tier](const auto& entry) {
                       return entry.second.tier != tier;
                     });
}

void EntryCatalog::add(Tier tier, const std::string& name, DiskUsage usage) {
  const Subject subject = subjectOf(name);
  usage_[tier] = usage_[tier] + usage;
  copies_.emplace(subject, Copy{tier, &name, usage.size});
  if (isHeldTwice(subject)) heldTwice_.put(subject, {});
}

void EntryCatalog::noteUse(const std::string& name) noexcept { heldTwice_.get(subjectOf(name)); }

void EntryCatalog::remove(Tier tier, const std::string& name, DiskUsage usage) noexcept {
  const Subject subject = subjectOf(name);
  usage_[tier] = usage_[tier] - usage;
  const auto [first, last] = copies_.equal_range(subject);
  const auto found = std::find_if(first, last, [&](const auto& entry) {
    return entry.second.tier == tier && *entry.second.name == name;
  });
  if (found != last) copies_.erase(found);
  if (!isHeldTwice(subject)) heldTwice_.remove(subject);
}

void EntryCatalog::clear(Tier tier) noexcept {
  usage_[tier] = {};
  std::erase_if(copies_, [tier](const auto& entry) { return entry.second.tier == tier; });
  heldTwice_.clear();
}

std::vector<std::string> EntryCatalog::namesWith(Tier tier, std::string_view prefix) const {
  std::vector<std::string> names;
  for (auto [entry, last] = copies_.equal_range(subjectOf(prefix)); entry != last; ++entry) {
    const Copy& copy = entry->second;
    if (copy.tier == tier && copy.name->starts_with(prefix)) names.push_back(*copy.name);
  }
  return names;
}

std::optional<EntryId> EntryCatalog::oldestSpareCopy() const {
  if (heldTwice_.empty()) return std::nullopt;
  const auto [first, last] = copies_.equal_range((*heldTwice_.begin()).first);
  const Copy& largest = std::max_element(first, last, [](const auto& a, const auto& b) {
                          return a.second.size < b.second.size;
                        })->second;
  return EntryId{largest.tier, *largest.name};
}

void EntryCatalog::keepOriginal(const std::string& name) noexcept {
  heldTwice_.remove(subjectOf(name));
}

}  // namespace triptych::detail
