#include "loader/ranges/ranged_body.h"

#include "loader/http/header_fields.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kRangePieceBytes = std::size_t{64} << 10;
// After that it is taken from one response, which cannot change on the way.
constexpr int kMostVersionsByRanges = 2;

}  // namespace

RangedBody::RangedBody(const Response& first, std::uint64_t maxBytes)
    : maxBytes_(maxBytes), startBytes_(first.start->size()) {
  beginVersion(first);
  file_.add(0, *first.start);
  bytesRead_ = position_ = startBytes_;
}

void RangedBody::beginVersion(const Response& response) {
  const Headers& headers = response.head.headers;
  const std::optional<RangeValidator> offered =
      RangeValidator::of(headers, response.record.received);
  // A server that sends all of the same version again has no ranges, whatever it says.
  const bool hasRanges =
      ++versions_ <= kMostVersionsByRanges && std::exchange(lastOffered_, offered) != offered;
  validator_ = hasRanges ? offered : std::nullopt;
  record_ = response.record;
  file_ = PartialFile(isContentEncoded(headers) ? std::nullopt : contentLength(headers),
                      validator_.has_value());
  statedSize_ = file_.size().value_or(0);
  arrived_.clear();
  position_ = 0;
  end_ = UINT64_MAX;
  isRange_ = false;
  // libcurl cannot pause an HTTP/2 stream: it would only hold the data itself.
  canPause_ = !validator_ && !response.head.multiplexed;
}

void RangedBody::keepArrived() {
  file_.add(position_ - arrived_.size(), arrived_);
  arrived_.clear();
}

RangedBody::Snapshot RangedBody::snapshot() {
  const std::lock_guard lock(mutex_);
  keepArrived();
  return {file_, record_, statedSize_};
}

Result<void> RangedBody::want(const PartialFile::Need& need) {
  const std::lock_guard lock(mutex_);
  const std::uint64_t left = maxBytes_ - std::min(maxBytes_, bytesRead_);
  const std::uint64_t from = validator_ ? need.least.start : std::min(position_, need.least.start);
  if (need.least.end - from > left) {
    return Error{ErrorKind::TooLarge,
                 concat("the picture needs more than the limit of ", maxBytes_, " bytes to be read",
                        validator_ ? "" : ", as the server does not send parts of this file")};
  }
  wanted_ = need.likely;
  if (!validator_) {
    // If each try begins at the start again, there must be few.
    wanted_ = {0, std::max({wanted_.end, position_ + 1, canPause_ ? 0 : 3 * position_})};
    wanted_.end = std::min(wanted_.end, position_ + left);
  } else if (wanted_.length() > left) {
    wanted_ = {from, from + left};
    wanted_.end = std::min(wanted_.end, need.likely.end);
  }
  return {};
}

Headers RangedBody::requestHeaders() {
  const std::lock_guard lock(mutex_);
  keepArrived();
  // The last try may have brought some of it.
  if (isRange_ && wanted_.start < position_ && position_ < wanted_.end && position_ < end_)
    wanted_.start = position_;
  Headers headers = validator_ ? validator_->headersFor(wanted_) : Headers();
  headers.push_back({"Accept-Encoding", "identity"});
  return headers;
}

std::uint64_t RangedBody::bytesNeeded() const {
  const std::lock_guard lock(mutex_);
  return validator_ ? file_.bytesHeld() + wanted_.length() : std::max(position_, wanted_.end);
}

BodySink::Answer RangedBody::onHead(const Response& response) {
  const std::lock_guard lock(mutex_);
  const auto& [status, headers, multiplexed] = response.head;
  hasOverrun_ = false;
  // Some servers honour Range and still say 200.
  const bool isPart = status == 206 || (status == 200 && findHeader(headers, "Content-Range"));
  if (validator_ && (isPart || status == 400 || status == 412 || status == 416 || status == 501)) {
    const std::optional<ByteRange> range = isPart ? validator_->rangeIn(headers) : std::nullopt;
    if (!range || range->start != wanted_.start) {
      validator_.reset();
      wanted_ = {0, startBytes_};
      return Answer::Useless;
    }
    isRange_ = true;
    position_ = range->start;
    end_ = range->end;
    return Answer::Taken;
  }
  if (status != 200 && (status != 206 || !coversWholeBody(headers))) return Answer::NotForIt;
  if (validator_) wanted_ = {0, startBytes_};
  beginVersion(response);
  return Answer::Taken;
}

void RangedBody::onData(ByteView data) {
  const std::lock_guard lock(mutex_);
  bytesRead_ += data.size();
  const ByteView stated = data.first(std::min<std::uint64_t>(data.size(), end_ - position_));
  arrived_.insert(arrived_.end(), stated.begin(), stated.end());
  position_ += stated.size();
  hasOverrun_ = stated.size() < data.size();
  if (arrived_.size() >= kRangePieceBytes) keepArrived();
}

void RangedBody::onEnd() {
  const std::lock_guard lock(mutex_);
  if (!isRange_) file_.setSize(position_);
}

BodySink::State RangedBody::state() const {
  const std::lock_guard lock(mutex_);
  // One that is read to its end leaves its connection to the next.
  const bool isAsAsked = isRange_ && end_ <= wanted_.end;
  if (hasOverrun_ || (!isAsAsked && bytesRead_ > maxBytes_)) return State::Stopped;
  if (isAsAsked || position_ < wanted_.end) return State::Reading;
  return canPause_ ? State::Paused : State::Stopped;
}

bool RangedBody::canResume() const {
  const std::lock_guard lock(mutex_);
  return isRange_;
}

}  // namespace triptych::detail
