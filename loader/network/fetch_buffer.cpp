#include "loader/network/fetch_buffer.h"

#include "loader/http/content_decoder.h"
#include "loader/http/header_fields.h"
#include "loader/http/resumption.h"
#include "loader/runtime/guarded.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kFullBufferBytes = std::size_t{256} << 10;

Error outOfOrder() { return {ErrorKind::Io, "the fetcher did not give one head before all else"}; }

}  // namespace

void FetchBuffer::start(const std::shared_ptr<FetchBuffer>& buffer, StreamingFetcher& fetcher,
                        const FetchRequest& request, std::stop_token stop) noexcept {
  // Held here too, so that an exception is reported as itself, and not as a dropped receiver.
  std::shared_ptr<FetchReceiver> receiver;
  Result<void> started = resultOf([&]() -> Result<void> {
    receiver.reset(buffer.get(), [buffer](FetchReceiver* dropped) {
      dropped->onEnd(errorOf(ErrorKind::Io, "the fetcher gave up without an answer"));
    });
    const HostCodeScope scope;
    fetcher.start(request, receiver, std::move(stop));
    return {};
  });
  if (!started) buffer->onEnd(std::move(started));
}

template <class Step>
void FetchBuffer::change(Step step) noexcept {
  const std::lock_guard lock(mutex_);
  if (hasEnded_) return;
  if (Result<void> done = resultOf(step); !done) contents_.end = std::move(done);
  hasEnded_ = contents_.end.has_value();
  wake_();
}

void FetchBuffer::onSent() {
  change([this]() -> Result<void> {
    contents_.wasSent = !hasHead_;
    return {};
  });
}

void FetchBuffer::onHead(int status, Headers headers, bool multiplexed) {
  change([&]() -> Result<void> {
    if (std::exchange(hasHead_, true)) return outOfOrder();
    if (status < 200) return Error{ErrorKind::Io, concat("the fetcher gave the status ", status)};
    if (Result<void> valid = checkHeaders(headers); !valid) return valid;
    // Only a body that is used has to be whole.
    if (status / 100 == 2 && status != 204) length_ = contentLength(headers);
    contents_.head = ResponseHead{status, std::move(headers), multiplexed};
    return {};
  });
}

void FetchBuffer::onData(ByteView data) {
  change([&]() -> Result<void> {
    if (!hasHead_) return outOfOrder();
    received_ += data.size();
    if (received_ > maxBodyBytes_) return bodyTooLarge(maxBodyBytes_);
    contents_.data.insert(contents_.data.end(), data.begin(), data.end());
    return {};
  });
}

bool FetchBuffer::hasRoom(std::function<void()> onRoom) {
  const std::lock_guard lock(mutex_);
  if (hasEnded_ || contents_.data.size() < kFullBufferBytes) return true;
  onRoom_.swap(onRoom);
  return false;
}

void FetchBuffer::onEnd(Result<void> result) {
  change([&]() -> Result<void> {
    if (result && !hasHead_) return outOfOrder();
    if (result && received_ < length_)
      return Error{ErrorKind::Network,
                   concat("the body ended after ", received_, " of ", *length_, " bytes")};
    contents_.end = std::move(result);
    return {};
  });
}

FetchBuffer::Contents FetchBuffer::take() {
  std::unique_lock lock(mutex_);
  Contents taken = std::exchange(contents_, {});
  const std::function<void()> onRoom = std::exchange(onRoom_, nullptr);
  lock.unlock();
  if (onRoom && !taken.end) callGuarded(onRoom);
  return taken;
}

void FetchBuffer::close() noexcept {
  std::function<void()> unused;  // It may own the receiver, whose end takes the lock.
  const std::lock_guard lock(mutex_);
  hasEnded_ = true;
  contents_ = {};
  unused.swap(onRoom_);
}

}  // namespace triptych::detail
