#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "triptych/file_system.h"

namespace triptych::detail {

struct Usage {
  std::uint64_t size = 0;
  std::uint64_t count = 0;
};

/// Knows how full an ExpiringCache is and which entry is oldest, without listing the directory for
/// every write. Processes share the totals through a small file. It is deleted for the length of
/// each change, so after a crash it is missing and the directory is counted again.
/// Callers hold the directory's lock.
class UsageLedger {
 public:
  UsageLedger(FileSystem& fileSystem, std::filesystem::path directory);

  Usage read();
  /// Returns the totals, which the caller then owes to `endChange`.
  Usage beginChange();
  void endChange(Usage usage);
  /// Lists the directory, to trust nothing that was stored.
  Usage recount();

  /// Takes one step towards less usage: deletes the least recently used entry other than `spared`,
  /// or lists the directory to find one. False if there is none.
  bool evictOldest(Usage& usage, std::string_view spared);

 private:
  struct Candidate {
    FileTime modified;
    std::string name;
  };

  FileSystem& fileSystem_;
  std::filesystem::path directory_;
  std::filesystem::path path_;
  // Oldest last. Whatever was written or read since the listing is newer than all of these.
  std::vector<Candidate> candidates_;
};

}  // namespace triptych::detail
