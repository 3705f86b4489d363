#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "loader/cache/generations.h"
#include "loader/storage/body_room.h"
#include "loader/storage/write_queue.h"
#include "src/support/digest.h"

namespace triptych::detail {

/// A downloaded body, from its first byte until it is decoded and stored. Thread-safe.
///
/// It stays in memory while there is room, and the writer streams a large one into its disk entry
/// meanwhile. With no room it *spills*: what has been streamed leaves memory, and is read back.
class Spool : public std::enable_shared_from_this<Spool> {
 public:
  struct Terms {
    std::string entryName{};  ///< Empty if the body must not touch the disk.
    bool maySpill = true;
    std::optional<std::uint64_t> length{};
    /// Once that has ended, no more of the body is streamed.
    std::shared_ptr<const Generation> generation{};
  };

  Spool(WriteQueue& writes, BodyRoom::Share share, Terms terms)
      : writes_(writes), terms_(std::move(terms)), share_(std::move(share)) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool();

  // For whoever fills it. None of these touches the disk.

  enum class Room { Made, AfterWrite, AfterOthers };
  Room makeRoom(std::size_t bytes, BodyRoom::Claim lastResort);
  /// Waits for the writer. If that takes longer, the spool stops counting on the disk.
  void awaitWrite(std::chrono::milliseconds longest);
  void append(ByteView bytes);
  /// Returns the checksum.
  const std::string& finish();

  /// Shows `look` the whole body so far, unless it has spilled.
  void peek(const std::function<void(ByteView)>& look);
  std::uint64_t size() const;
  std::uint64_t bytesInMemory() const;

  /// For a body that waits to be resumed: whether it can keep its memory within the limit.
  bool reserveForWait();
  /// Moves the body to a spool with no room and no open file. Null if it has spilled.
  std::shared_ptr<Spool> detach();
  /// Once something else counts its memory.
  void releaseRoom();

  /// Uses the disk if it has spilled. Only once it is finished.
  Result<std::shared_ptr<const Bytes>> read();
  /// Finishes the stream, or else writes the entry whole.
  void commit(DiskWriter& writer, const std::string& name, const ResponseRecord& record);

 private:
  struct OnDisk;
  using Lock = std::unique_lock<std::mutex>;

  std::uint64_t end() const { return spilled_ + memory_->size(); }
  bool canSpill() const;
  void moveMemory(std::size_t capacity);
  void scheduleStreaming();
  /// Returns whether there is more to write.
  bool streamSome(DiskWriter& writer);
  bool writePiece(DiskWriter& writer, ByteView piece, bool forSpilling);

  WriteQueue& writes_;
  const Terms terms_;

  mutable std::mutex mutex_;
  std::condition_variable written_;
  BodyRoom::Share share_;
  std::shared_ptr<Bytes> memory_ = std::make_shared<Bytes>();  // All that follows `spilled_`.
  std::uint64_t allowed_ = 0;                                  // How far that may grow.
  std::uint64_t spilled_ = 0;
  std::uint64_t streamed_ = 0;
  RunningChecksum running_;
  std::string checksum_;  // Empty until it is finished.
  bool spilling_ = false;
  bool diskIsSlow_ = false;
  bool streamEnded_ = false;
  bool scheduled_ = false;
  std::shared_ptr<OnDisk> disk_;
  Task closeDisk_;
};

}  // namespace triptych::detail
