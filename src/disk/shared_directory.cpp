#include "src/disk/shared_directory.h"

#include <system_error>

namespace triptych::detail {

SharedDirectory::SharedDirectory(const EntryFiles& files, int appVersion, RecoveryRules rules)
    : files_(files), rules_(std::move(rules)), journal_(files, appVersion) {}

void SharedDirectory::transact(const std::function<void(Journal&)>& operation) {
  const std::lock_guard threadLock(mutex_);
  if (closed_) throw Closed();
  const std::unique_lock<File> processLock = lockUpToDate();
  operation(journal_);
}

void SharedDirectory::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  journal_.close();
  directory_.reset();
}

std::unique_lock<File> SharedDirectory::lockUpToDate() {
  try {
    if (directory_) {
      std::unique_lock lock(*directory_);
      const Journal::Change change = journal_.check();
      if (change == Journal::Change::Appended && !journal_.catchUp()) repair(true);
      if (change != Journal::Change::Replaced) return lock;
    }
    // Someone compacted the journal, or deleted the directory and our lock's meaning with it.
    std::unique_lock lock = lockDirectoryAfresh();
    load();
    return lock;
  } catch (...) {
    journal_.close();  // The index may be half built.
    throw;
  }
}

std::unique_lock<File> SharedDirectory::lockDirectoryAfresh() {
  FileSystem& fileSystem = files_.fileSystem();
  directory_ = fileSystem.open(files_.directory(), OpenMode::Read);
  if (!directory_) {
    fileSystem.createDirectories(files_.directory());
    directory_ = fileSystem.open(files_.directory(), OpenMode::Read);
  }
  if (!directory_) {
    throw std::system_error(std::make_error_code(std::errc::no_such_file_or_directory),
                            files_.directory().string());
  }
  return std::unique_lock(*directory_);
}

void SharedDirectory::load() {
  const Journal::Loaded loaded = journal_.load();
  if (loaded.foreign) {
    removeAllValueFiles(files_, std::max(loaded.foreign->valueCount, files_.valueCount()), rules_);
  }
  if (loaded.damaged || !reconciled_) repair(loaded.damaged);
  reconciled_ = true;
}

void SharedDirectory::repair(bool journalDamaged) {
  try {
    if (reconcile(journal_, files_, rules_) || journalDamaged) journal_.rewrite();
  } catch (const std::system_error&) {
    // A full or read-only disk can still be read, as long as a journal is open.
    if (journal_.check() == Journal::Change::Replaced) throw;
  }
}

}  // namespace triptych::detail
