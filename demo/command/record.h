#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "triptych/triptych.h"

// What made each file of an output folder. docs/jobs.md has the format.
//
// It is spread over many files, each with its own lock, so that shards seldom wait for each other,
// even on a network file system, where one database would have them take turns.
namespace triptych::command {

/// All but the extension, the times and the URL are digests or ids.
struct RecordEntry {
  std::string extension;
  std::string contents;
  std::string replaced;  ///< The file's earlier contents, which a kill may have left in place.
  std::string source, settings, access;
  std::string madeBy, usedBy;  ///< Runs. The second is the last that made or kept it.
  bool isDone = true;          ///< False if it is a part of an image, or a later try failed.
  std::int64_t madeAt = 0, expires = 0;  ///< In seconds since 1970.
  std::string finalUrl{};
};

/// The entries of one stem, and a lock on its files for as long as this lives. Failures throw
/// `std::system_error`.
class StemRecord {
 public:
  /// Without taking a lock or making a file.
  static bool mayExist(const std::filesystem::path& outputFolder, std::string_view stem);

  StemRecord(const std::filesystem::path& outputFolder, std::string_view stem);

  /// One for each extension, the latest first.
  const std::vector<RecordEntry>& entries() const { return entries_; }
  std::optional<RecordEntry> find(std::string_view extension) const;
  /// Call it once at most.
  void put(const RecordEntry& entry);

 private:
  void compact(const std::string& lastLine);

  const std::string key_;
  const std::filesystem::path path_;
  std::unique_ptr<File> file_;
  const std::string text_;
  std::vector<RecordEntry> entries_;
  std::size_t lineCount_ = 0;  // Of this stem.
};

}  // namespace triptych::command
