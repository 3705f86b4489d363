#pragma once

#include <atomic>
#include <filesystem>
#include <memory>

#include "triptych/file_system.h"

namespace triptych::command {

/// The runs that are using an output folder. Each holds the lock of a file there, which even a kill
/// lets go of. Thread-safe.
class ActiveRuns {
 public:
  /// Adds this run, and removes what killed ones have left. Throws `std::system_error`.
  explicit ActiveRuns(const std::filesystem::path& outputFolder);
  ActiveRuns(const ActiveRuns&) = delete;
  ActiveRuns& operator=(const ActiveRuns&) = delete;
  ~ActiveRuns();

  bool contains(const std::string& run) const;
  /// A new name, which a later run removes if this one is killed.
  std::filesystem::path temporary();

 private:
  std::unique_ptr<File> lockFolder() const;
  bool isLocked(const std::string& run) const;

  const std::filesystem::path folder_;
  std::unique_ptr<File> ownLock_;
  std::atomic<unsigned> serial_ = 0;
};

}  // namespace triptych::command
