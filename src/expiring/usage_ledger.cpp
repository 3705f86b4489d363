#include "src/expiring/usage_ledger.h"

#include "src/expiring/expiring_entry.h"
#include "src/support/file_reading.h"

namespace triptych::detail {

UsageLedger::UsageLedger(FileSystem& fileSystem, std::filesystem::path directory)
    : fileSystem_(fileSystem),
      directory_(std::move(directory)),
      path_(directory_ / "entries.usage") {}

Usage UsageLedger::read() {
  const std::unique_ptr<File> file = fileSystem_.open(path_, OpenMode::Read);
  const std::string contents = file ? readAll(*file) : "";
  std::string_view text = contents;
  const auto size = parseNumber<std::uint64_t>(takeUntil(text, ' '));
  const auto count = parseNumber<std::uint64_t>(takeUntil(text, '\n'));
  return size && count && contents.ends_with('\n') ? Usage{*size, *count} : recount();
}

Usage UsageLedger::beginChange() {
  const Usage usage = read();
  fileSystem_.remove(path_);
  return usage;
}

void UsageLedger::endChange(Usage usage) {
  fileSystem_.open(path_, OpenMode::Create)
      ->append(asBytes(concat(usage.size, ' ', usage.count, '\n')));
}

Usage UsageLedger::recount() {
  Usage usage;
  candidates_.clear();
  fileSystem_.list(directory_, [&](std::string_view name) {
    const auto status =
        isExpiringFileName(name) ? fileSystem_.status(directory_ / name) : std::nullopt;
    if (!status) return;
    usage.size += status->size;
    ++usage.count;
    candidates_.push_back({status->modified, std::string(name)});
  });
  std::ranges::sort(candidates_, std::ranges::greater(), &Candidate::modified);
  return usage;
}

bool UsageLedger::evictOldest(Usage& usage, std::string_view spared) {
  while (!candidates_.empty()) {
    const Candidate oldest = std::move(candidates_.back());
    candidates_.pop_back();
    const std::optional<FileStatus> status = fileSystem_.status(directory_ / oldest.name);
    if (!status || status->modified != oldest.modified || oldest.name == spared) continue;
    fileSystem_.remove(directory_ / oldest.name);
    usage.size -= std::min(usage.size, status->size);
    usage.count -= std::min<std::uint64_t>(usage.count, 1);
    return true;
  }
  // The totals may change with the listing, so the caller looks at them again before any eviction.
  usage = recount();
  return std::ranges::any_of(candidates_, [&](const Candidate& c) { return c.name != spared; });
}

}  // namespace triptych::detail
