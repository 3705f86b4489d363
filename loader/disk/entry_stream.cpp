#include "loader/disk/entry_stream.h"

#include <ostream>

#include "loader/disk/disk_entry.h"

namespace triptych::detail {

struct EntryStream::State : std::enable_shared_from_this<State> {
  State(WriteQueue& queue, std::string entryName, std::shared_ptr<const Generation> of)
      : writes(queue), name(std::move(entryName)), generation(std::move(of)) {}

  /// Call with the mutex held.
  void schedule() {
    if (isScheduled) return;
    writes.post(writes.prepare([weak = weak_from_this()](DiskWriter& writer) {
      if (const std::shared_ptr<State> self = weak.lock()) self->writeSome(writer);
    }));
    isScheduled = true;
  }

  // A little at a time, so that one large body does not keep the writer from the others.
  void writeSome(DiskWriter& writer) {
    constexpr std::size_t kMostAtOnce = std::size_t{1} << 20;
    std::unique_lock lock(mutex);
    isScheduled = false;
    const std::shared_ptr<const Bytes> kept = buffer.lock();
    if (!kept) return;
    const ByteView upTo = received.first(std::min(received.size(), written + kMostAtOnce));
    lock.unlock();
    const bool isOpen = write(writer, upTo);
    lock.lock();
    if (isOpen && written < received.size()) schedule();
  }

  /// Writes what is new in `body`. Returns whether the edit is still open.
  bool write(DiskWriter& writer, ByteView body) {
    if (!std::exchange(hasBegun, true) && !generation->hasEnded) edit = writer.beginEdit(name);
    // Out of its place, so that any way of failing aborts it.
    std::optional<DiskWriter::Edit> open = std::exchange(edit, std::nullopt);
    if (!open || generation->hasEnded) return false;
    if (out == nullptr) out = &open->editor.newOutputStream(kBodyValue);
    if (!(*out << asText(body.subspan(written)) << std::flush)) return false;
    written = body.size();
    edit = std::move(open);
    return true;
  }

  WriteQueue& writes;
  const std::string name;
  const std::shared_ptr<const Generation> generation;

  std::mutex mutex;
  std::weak_ptr<const Bytes> buffer;  // Weak, so that a stuck disk keeps no body in memory.
  ByteView received;
  bool isScheduled = false;

  // Only for the writer.
  bool hasBegun = false;
  std::optional<DiskWriter::Edit> edit;
  std::ostream* out = nullptr;
  std::size_t written = 0;
};

EntryStream::EntryStream(WriteQueue& writes, std::string entryName,
                         std::shared_ptr<const Generation> generation)
    : writes_(writes),
      state_(std::make_shared<State>(writes, std::move(entryName), std::move(generation))),
      close_(writes.prepare([state = state_](DiskWriter&) { state->edit.reset(); })) {}

void EntryStream::update(const std::shared_ptr<const Bytes>& body) {
  const std::lock_guard lock(state_->mutex);
  state_->buffer = body;
  state_->received = *body;
  state_->schedule();
}

bool EntryStream::commit(DiskWriter& writer, const ResponseRecord& record, ByteView body) {
  return state_->write(writer, body) &&
         writer.commit(state_->name, std::exchange(state_->edit, std::nullopt).value().editor,
                       record, body.size());
}

}  // namespace triptych::detail
