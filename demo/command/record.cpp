#include "demo/command/record.h"

#include <charconv>
#include <unordered_map>

#include "demo/command/digest.h"
#include "demo/command/output_files.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

// Every stem of a job gains a line at about the same time, so one compaction serves them all.
constexpr std::size_t kMostOutdatedLines = 3;

constexpr std::string RecordEntry::* kTexts[] = {
    &RecordEntry::extension, &RecordEntry::contents, &RecordEntry::replaced, &RecordEntry::source,
    &RecordEntry::settings,  &RecordEntry::access,   &RecordEntry::madeBy,   &RecordEntry::usedBy};

fs::path fileOf(const fs::path& outputFolder, const std::string& key) {
  return outputFolder / kOwnFolder / "record-1" / key.substr(0, 2);
}

std::string lineOf(const std::string& key, const RecordEntry& entry) {
  std::string line = key;
  for (const auto field : kTexts) line.append(1, '\t').append(entry.*field);
  for (const std::int64_t number : {std::int64_t{entry.isDone}, entry.madeAt, entry.expires})
    line.append(1, '\t').append(std::to_string(number));
  return line.append(1, '\t').append(entry.finalUrl).append(1, '\n');
}

/// From after the key's tab to the line's end.
std::optional<RecordEntry> parse(std::string_view rest) {
  bool isWhole = true;
  const auto take = [&] {
    const std::size_t tab = rest.find('\t');
    isWhole &= tab != std::string_view::npos;
    return std::exchange(rest, rest.substr(tab + 1)).substr(0, tab);
  };
  RecordEntry entry;
  for (const auto field : kTexts) entry.*field = take();
  entry.isDone = take() == "1";
  for (std::int64_t* number : {&entry.madeAt, &entry.expires}) {
    const std::string_view digits = take();
    std::from_chars(digits.data(), digits.data() + digits.size(), *number);
  }
  entry.finalUrl = rest;
  // It becomes part of a path.
  isWhole &= entry.extension.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789") ==
             std::string::npos;
  return isWhole ? std::optional(std::move(entry)) : std::nullopt;
}

/// Calls `visit` with each line that has its end. A kill may have torn the last.
template <class Visit>
void forEachLine(std::string_view text, Visit visit) {
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos;
       text.remove_prefix(end + 1))
    visit(text.substr(0, end));
}

}  // namespace

bool StemRecord::mayExist(const fs::path& outputFolder, std::string_view stem) {
  return statusOf(fileOf(outputFolder, shortDigest(stem))).has_value();
}

StemRecord::StemRecord(const fs::path& outputFolder, std::string_view stem)
    : key_(shortDigest(stem)),
      path_(fileOf(outputFolder, key_)),
      file_(openLocked(path_)),
      text_(textIn(*file_)) {
  const std::string start = key_ + '\t';
  forEachLine(text_, [&](std::string_view line) {
    std::optional<RecordEntry> entry =
        line.starts_with(start) ? parse(line.substr(start.size())) : std::nullopt;
    if (!entry) return;
    ++lineCount_;
    std::erase_if(entries_,
                  [&](const RecordEntry& old) { return old.extension == entry->extension; });
    entries_.insert(entries_.begin(), std::move(*entry));
  });
}

std::optional<RecordEntry> StemRecord::find(std::string_view extension) const {
  const auto found = std::ranges::find(entries_, extension, &RecordEntry::extension);
  return found == entries_.end() ? std::nullopt : std::optional(*found);
}

void StemRecord::put(const RecordEntry& entry) {
  const std::string line = lineOf(key_, entry);
  if (const std::size_t whole = text_.rfind('\n') + 1; whole < text_.size()) file_->truncate(whole);
  file_->append(asBytes(line));
  if (lineCount_ - entries_.size() >= kMostOutdatedLines) compact(line);
}

void StemRecord::compact(const std::string& lastLine) {
  const std::string all = text_.substr(0, text_.rfind('\n') + 1) + lastLine;
  const auto nameIn = [](std::string_view line) {
    return line.substr(0, line.find('\t', line.find('\t') + 1));
  };
  std::unordered_map<std::string_view, const char*> latest;
  forEachLine(all, [&](std::string_view line) { latest[nameIn(line)] = line.data(); });
  std::string kept;
  forEachLine(all, [&](std::string_view line) {
    if (latest[nameIn(line)] == line.data()) kept.append(line).append(1, '\n');
  });
  // The new file is locked before it has the name. If any of this fails, the old one still serves.
  const fs::path temporary = fs::path(path_) += ".tmp";
  PendingFile pending(temporary);
  if (pending.write(asBytes(kept))) return;
  std::unique_ptr<File> compacted = openLocked(temporary);
  if (!pending.commitAs(path_)) file_ = std::move(compacted);
}

}  // namespace triptych::command
