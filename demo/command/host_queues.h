#pragma once

#include <unordered_map>

#include "demo/command/input.h"
#include "demo/command/scratch_file.h"

namespace triptych::command {

/// Gives each host only so many loads at a time, and parks the rest of its inputs on disk. So a
/// list that is sorted by host can be read on to the other hosts. For one thread at a time.
class HostQueues {
 public:
  explicit HostQueues(std::size_t loadsForEachHost) : loadsForEachHost_(loadsForEachHost) {}

  /// Whether the list may be read any further for now.
  bool hasRoom() const;
  bool isEmpty() const { return hosts_.empty(); }

  /// True if it is to start now. Otherwise `finish` hands it back in its turn.
  bool admit(const Input& input);
  /// Returns the input that is to start in its place.
  std::optional<Input> finish(const Input& input);

 private:
  /// Its parked inputs are a linked list in the file.
  struct Host {
    std::size_t running = 0, parked = 0;
    std::uint64_t first = 0, last = 0;
  };

  const std::size_t loadsForEachHost_;
  std::unordered_map<std::string, Host> hosts_;
  std::size_t running_ = 0, runningBytes_ = 0, parked_ = 0;
  ScratchFile file_;
};

}  // namespace triptych::command
