#include "loader/storage/spool.h"

#include <ostream>

#include "loader/cache/disk_entry.h"

namespace triptych::detail {
namespace {

// A smaller body is one write anyway, so it is left to the commit, which then needs no temporaries.
constexpr std::uint64_t kLeastBytesStreamed = std::uint64_t{64} << 10;
// So that one large body does not keep the writer from the others.
constexpr std::uint64_t kMostBytesInOneWrite = std::uint64_t{1} << 20;

}  // namespace

/// Made and closed by the writer.
struct Spool::OnDisk {
  std::optional<DiskWriter::Stream> stream;
  std::ostream* out = nullptr;
  std::mutex reading;
  std::unique_ptr<File> reader;  ///< Opened before anything spills.
};

Spool::~Spool() {
  disk_.reset();
  if (closeDisk_) writes_.post(std::move(closeDisk_));
}

bool Spool::canSpill() const {
  return !terms_.entryName.empty() && terms_.maySpill && !streamEnded_ && !diskIsSlow_ &&
         !writes_.isStalled();
}

Spool::Room Spool::makeRoom(std::size_t bytes, BodyRoom::Claim lastResort) {
  const Lock lock(mutex_);
  const std::uint64_t needed = memory_->size() + bytes;
  if (needed <= allowed_) return Room::Made;
  const bool lengthHolds = terms_.length >= spilled_ + needed;
  std::uint64_t wanted = lengthHolds ? *terms_.length - spilled_ : 2 * needed;
  if (!lengthHolds && needed <= share_.allowance()) wanted = std::min(wanted, share_.allowance());

  const bool fits = wanted <= share_.allowance() ||
                    (!spilling_ && share_.growTo(wanted, BodyRoom::Claim::WithinLimit));
  if (!fits && canSpill()) {
    spilling_ = true;
    if (needed > share_.allowance()) {
      scheduleStreaming();
      share_.room().noteWaiter();
      return Room::AfterWrite;
    }
    wanted = share_.allowance();
  } else if (!fits) {
    if (!share_.growTo(wanted, lastResort)) return Room::AfterOthers;
    spilling_ = false;
  }
  if (wanted > memory_->capacity()) moveMemory(wanted);
  allowed_ = wanted;
  return Room::Made;
}

// The writer may be reading the old bytes, so they are left as they are.
void Spool::moveMemory(std::size_t capacity) {
  auto moved = std::make_shared<Bytes>();
  moved->reserve(capacity);
  moved->assign(memory_->begin(), memory_->end());
  memory_ = std::move(moved);
}

void Spool::awaitWrite(std::chrono::milliseconds longest) {
  Lock lock(mutex_);
  diskIsSlow_ =
      !written_.wait_for(lock, longest, [this] { return memory_->empty() || streamEnded_; });
}

void Spool::append(ByteView bytes) {
  const Lock lock(mutex_);
  memory_->insert(memory_->end(), bytes.begin(), bytes.end());
  running_.add(asText(bytes));
  if (end() - streamed_ >= kLeastBytesStreamed) scheduleStreaming();
}

const std::string& Spool::finish() {
  const Lock lock(mutex_);
  checksum_ = running_.result();
  // What was set aside for a body of unknown length must not wait in the queues with it.
  if (memory_->capacity() - memory_->size() > memory_->size() / 8) moveMemory(memory_->size());
  if (disk_) scheduleStreaming();
  return checksum_;
}

void Spool::peek(const std::function<void(ByteView)>& look) {
  const Lock lock(mutex_);
  if (spilled_ == 0) look(*memory_);
}

std::uint64_t Spool::size() const {
  const Lock lock(mutex_);
  return end();
}

std::uint64_t Spool::bytesInMemory() const {
  const Lock lock(mutex_);
  return memory_->capacity();
}

bool Spool::reserveForWait() {
  const Lock lock(mutex_);
  return !share_.overdraws() &&
         share_.growTo(std::max(allowed_, share_.allowance()), BodyRoom::Claim::WithinLimit);
}

std::shared_ptr<Spool> Spool::detach() {
  const Lock lock(mutex_);
  if (spilled_ > 0) return nullptr;
  share_.release();
  auto detached = std::make_shared<Spool>(writes_, std::move(share_), terms_);
  std::swap(detached->memory_, memory_);
  std::swap(detached->running_, running_);
  streamEnded_ = true;
  return detached;
}

void Spool::releaseRoom() {
  const Lock lock(mutex_);
  share_.release();
}

void Spool::scheduleStreaming() {
  if (scheduled_ || streamEnded_ || terms_.entryName.empty()) return;
  if (!disk_) {
    auto disk = std::make_shared<OnDisk>();
    closeDisk_ = writes_.prepare([disk](DiskWriter&) {
      disk->reader.reset();
      disk->stream.reset();
    });
    disk_ = std::move(disk);
  }
  writes_.post(writes_.prepare([weak = weak_from_this()](DiskWriter& writer) {
    const std::shared_ptr<Spool> self = weak.lock();
    if (!self) return;
    const bool more = self->streamSome(writer);
    const Lock lock(self->mutex_);
    if (more) self->scheduleStreaming();
  }));
  scheduled_ = true;
}

bool Spool::streamSome(DiskWriter& writer) {
  Lock lock(mutex_);
  scheduled_ = false;
  if (streamEnded_) return false;
  const bool forSpilling = spilling_;
  const std::uint64_t count = std::min(end() - streamed_, kMostBytesInOneWrite);
  const Result<bool> wrote = resultOf([&]() -> Result<bool> {
    const std::shared_ptr<const Bytes> memory = memory_;
    const ByteView piece = ByteView(*memory).subspan(streamed_ - spilled_, count);
    lock.unlock();
    return writePiece(writer, piece, forSpilling);
  });
  if (lock) lock.unlock();
  if (!wrote.value_or(false) && disk_->stream) disk_->stream->editor.reset();

  lock.lock();
  written_.notify_all();
  share_.room().wakeWaiters();
  streamEnded_ |= !wrote.value_or(false);
  if (streamEnded_) return false;
  streamed_ += count;
  if (streamed_ < end()) return true;
  if (spilling_ && forSpilling) {
    // A decoder may be reading a finished body's memory.
    memory_ = std::make_shared<Bytes>();
    spilled_ = streamed_;
    allowed_ = 0;
    share_.release();
  }
  return false;
}

bool Spool::writePiece(DiskWriter& writer, ByteView piece, bool forSpilling) {
  if (terms_.generation->hasEnded) return false;
  OnDisk& disk = *disk_;
  if (!disk.stream) {
    disk.stream = writer.beginStream(terms_.entryName);
    if (!disk.stream) return false;
    disk.out = &disk.stream->editor->newOutputStream(kBodyValue);
  }
  if (forSpilling && !disk.reader) disk.reader = writer.openStreamed(terms_.entryName);
  *disk.out << asText(piece) << std::flush;
  return disk.out->good() && (!forSpilling || disk.reader);
}

Result<std::shared_ptr<const Bytes>> Spool::read() {
  Lock lock(mutex_);
  std::shared_ptr<const Bytes> tail = memory_;
  const std::uint64_t spilled = spilled_;
  lock.unlock();
  if (spilled == 0) return tail;

  auto whole = std::make_shared<Bytes>(spilled + tail->size());
  std::ranges::copy(*tail, whole->data() + spilled);
  try {
    const std::lock_guard reading(disk_->reading);
    disk_->reader->read(0, std::span(*whole).first(spilled));
  } catch (const std::system_error& failure) {
    return Error{ErrorKind::Io, failure.what()};
  }
  if (checksum(asText(*whole)) == checksum_) return whole;
  return Error{ErrorKind::Corrupt, "the body was damaged on its way through the disk"};
}

void Spool::commit(DiskWriter& writer, const std::string& name, const ResponseRecord& record) {
  if (disk_ && disk_->stream) {
    while (streamSome(writer)) {
    }
  }
  {
    const Lock lock(mutex_);
    streamEnded_ = true;
  }
  if (disk_ && disk_->stream && disk_->stream->editor) {
    DiskLruCache::Editor editor = *std::exchange(disk_->stream->editor, std::nullopt);
    if (writer.commit(name, std::move(editor), record, size())) return;
  }
  if (const Result<std::shared_ptr<const Bytes>> body = read())
    writer.put({Tier::Http, name}, record, **body, DiskWriter::Room::Make);
}

}  // namespace triptych::detail
