#pragma once

#include <memory>
#include <string>

#include "loader/disk/write_queue.h"
#include "loader/request/versions.h"

namespace triptych::detail {

/// Has the writer copy a body into its entry's `Editor` while the rest is still arriving. The copy
/// is never read back, so a disk that fails or falls behind costs the download nothing. Destroying
/// it aborts an edit that has not been committed. Thread-safe.
class EntryStream {
 public:
  /// Nothing more is written once `generation` has ended.
  EntryStream(WriteQueue& writes, std::string entryName,
              std::shared_ptr<const Generation> generation);
  EntryStream(const EntryStream&) = delete;
  EntryStream& operator=(const EntryStream&) = delete;
  ~EntryStream() { writes_.post(std::move(close_)); }

  /// Takes the body so far. It may go on growing, but only within its capacity.
  void update(const std::shared_ptr<const Bytes>& body);
  /// For the writer. False if the entry has to be written whole instead.
  bool commit(DiskWriter& writer, const ResponseRecord& record, ByteView body);

 private:
  struct State;

  WriteQueue& writes_;
  const std::shared_ptr<State> state_;
  Task close_;  // Only the writer may close files.
};

}  // namespace triptych::detail
