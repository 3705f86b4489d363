#include "src/disk/recovery.h"

#include <algorithm>
#include <set>
#include <tuple>

namespace triptych::detail {
namespace {

using RecordKind = JournalRecord::Kind;

struct Survey {
  std::size_t namedValues = 0;
  std::set<std::string> unnamedKeys;
  std::set<std::string> keysWithStrayTemporaries;
};

// The usual case. In a large cache, looking up each name would miss the processor's caches each
// time.
bool directoryMatches(const EntryIndex& index, const EntryFiles& files) {
  std::size_t hashSum = 0;
  bool strays = false;
  files.fileSystem().list(files.directory(), [&](std::string_view name) {
    const std::optional<ValueFileName> file = parseValueFileName(name);
    if (!file || file->index >= files.valueCount()) return;
    if (file->temporary) {
      strays |= !index.openEdits().contains(std::string(file->key));
    } else {
      hashSum += std::hash<std::string_view>()(file->key);
    }
  });
  return !strays && hashSum == index.keyHashSum() * files.valueCount();
}

Survey surveyDirectory(const EntryIndex& index, const EntryFiles& files,
                       const RecoveryRules& rules) {
  Survey survey;
  std::string key;
  files.fileSystem().list(files.directory(), [&](std::string_view name) {
    const std::optional<ValueFileName> file = parseValueFileName(name);
    if (!file || file->index >= files.valueCount()) return;
    key = file->key;
    const bool named = index.entries().peek(key) != nullptr;
    if (named && !file->temporary) {
      ++survey.namedValues;
    } else if (named || rules.ownsKey(key)) {
      if (!file->temporary) survey.unnamedKeys.insert(key);
      if (file->temporary && !index.openEdits().contains(key)) {
        survey.keysWithStrayTemporaries.insert(key);
      }
    }
  });
  return survey;
}

void forgetIncompleteEntries(Journal& journal, const EntryFiles& files) {
  std::vector<std::string> incomplete;
  for (auto [key, lengths] : journal.index().entries()) {
    if (!files.openValues(key)) incomplete.push_back(key);
  }
  for (std::string& key : incomplete) {
    files.removeTemporaries(key);
    files.removeValues(key);
    journal.applyUnwritten({RecordKind::Remove, std::move(key)});
  }
}

void adoptOrDelete(Journal& journal, const EntryFiles& files, const RecoveryRules& rules,
                   const Survey& survey) {
  std::vector<std::tuple<FileTime, std::string, ValueLengths>> adopted;
  for (const std::string& key : survey.unnamedKeys) {
    // Beside a temporary file, the values may be half of one commit and half of another.
    const bool interrupted = survey.keysWithStrayTemporaries.contains(key);
    if (std::optional<ValueFiles> values = interrupted ? std::nullopt : files.openValues(key)) {
      const FileTime written = values->files.front()->status().modified;
      ValueLengths lengths = values->lengths;
      if (rules.verify(key, std::move(*values))) {
        adopted.emplace_back(written, key, std::move(lengths));
        continue;
      }
    }
    files.removeValues(key);
  }
  std::ranges::sort(adopted);
  for (auto& [written, key, lengths] : adopted) {
    const bool beingEdited = journal.index().openEdits().contains(key);
    journal.applyUnwritten({RecordKind::Clean, key, std::move(lengths)});
    if (beingEdited) journal.applyUnwritten({RecordKind::Dirty, key});
  }
}

JournalRecord closingRecord(const EntryIndex& index, const std::string& key) {
  const ValueLengths* lengths = index.entries().peek(key);
  return lengths ? JournalRecord{RecordKind::Clean, key, *lengths}
                 : JournalRecord{RecordKind::Remove, key};
}

std::vector<std::string> deadEdits(const EntryIndex& index, const EntryFiles& files) {
  std::vector<std::string> dead;
  for (const std::string& key : index.openEdits()) {
    if (!files.hasLiveEditor(key)) dead.push_back(key);
  }
  return dead;
}

}  // namespace

void rollBackEdit(Journal& journal, const EntryFiles& files, const std::string& key) {
  files.removeTemporaries(key);
  journal.append(closingRecord(journal.index(), key));
}

void rollBackDeadEdits(Journal& journal, const EntryFiles& files) {
  for (const std::string& key : deadEdits(journal.index(), files))
    rollBackEdit(journal, files, key);
}

void dropEntry(Journal& journal, const EntryFiles& files, const std::string& key) {
  files.removeValues(key);
  if (journal.index().openEdits().contains(key)) files.removeTemporaries(key);
  journal.append({RecordKind::Remove, key});
}

bool reconcile(Journal& journal, const EntryFiles& files, const RecoveryRules& rules) {
  const EntryIndex& index = journal.index();
  const std::vector<std::string> dead = deadEdits(index, files);
  for (const std::string& key : dead) {
    files.removeTemporaries(key);
    journal.applyUnwritten(closingRecord(index, key));
  }

  if (directoryMatches(index, files)) return !dead.empty();
  const Survey survey = surveyDirectory(index, files, rules);
  for (const std::string& key : survey.keysWithStrayTemporaries) files.removeTemporaries(key);
  const bool filesMissing = survey.namedValues != index.entries().size() * files.valueCount();
  if (filesMissing) forgetIncompleteEntries(journal, files);
  adoptOrDelete(journal, files, rules, survey);
  return !dead.empty() || filesMissing || !survey.unnamedKeys.empty();
}

void removeAllValueFiles(const EntryFiles& files, int valueCount, const RecoveryRules& rules) {
  std::vector<std::string> names;
  files.fileSystem().list(files.directory(), [&](std::string_view name) {
    const std::optional<ValueFileName> file = parseValueFileName(name);
    if (file && file->index < valueCount && rules.ownsKey(file->key)) names.emplace_back(name);
  });
  for (const std::string& name : names) files.fileSystem().remove(files.directory() / name);
}

}  // namespace triptych::detail
