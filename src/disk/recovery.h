#pragma once

#include <functional>
#include <string>

#include "src/disk/journal.h"

// Repairs after crashes and damage. Callers hold the directory's lock.
namespace triptych::detail {

struct RecoveryRules {
  std::function<bool(std::string_view key)> ownsKey;
  std::function<bool(const std::string& key, ValueFiles values)> verify;
};

/// Ends an edit without changing the entry. The files go first, so that the closing CLEAN is never
/// taken for a commit that still has renames to do.
void rollBackEdit(Journal& journal, const EntryFiles& files, const std::string& key);

/// Rolls back every edit whose editor has died.
void rollBackDeadEdits(Journal& journal, const EntryFiles& files);

/// Deletes an entry and any open edit of it. The files go first: a line without files is a mere
/// miss, whereas files without a line could be adopted.
void dropEntry(Journal& journal, const EntryFiles& files, const std::string& key);

/// Makes the index agree with the directory: forgets entries that lack a file, adopts unnamed files
/// that verify, and deletes the cache's other leftovers. Returns whether the index changed, in
/// which case the journal needs a rewrite.
bool reconcile(Journal& journal, const EntryFiles& files, const RecoveryRules& rules);

/// Deletes the value files of a cache that had `valueCount` values for each key.
void removeAllValueFiles(const EntryFiles& files, int valueCount, const RecoveryRules& rules);

}  // namespace triptych::detail
