// How a response is read when only parts of its body are wanted.

#include "loader/network/response_reader.h"

namespace triptych::detail {

// A download is shared, and those who want all of the body have their way if they can.
bool ResponseReader::mayStopAtStart(const ResponseHead& head) const {
  const bool isTooLarge = progress_.total > context_.options.maxBodyBytes;
  // A plain `Fetcher` has all of it already.
  const bool wantsAll = wantsWholeBody_ || !parameters_.transfer;
  return parameters_.startRule && wantsPicture_ && (isTooLarge || !wantsAll) &&
         parameters_.startRule->mayStop(head);
}

bool ResponseReader::judgeStart(ByteView& rest) {
  if (start_ == Start::Unjudged) {
    const std::optional<bool> stops = parameters_.startRule->stops(response_.head, *body_);
    if (!stops) return true;
    start_ = *stops && mayStopAtStart(response_.head) ? Start::Wanted : Start::Whole;
  }
  if (start_ == Start::Whole) {
    checkLength();
    allowedBytes_ = 0;
    return !response_.failure && growBy(0);
  }
  const std::uint64_t wanted = parameters_.startRule->startBytes();
  if (body_->size() >= wanted) start_ = Start::Read;
  // More would need a reservation.
  if (start_ == Start::Wanted && !decoder_->changesBytes())
    rest = rest.first(std::min<std::uint64_t>(rest.size(), wanted - body_->size()));
  return start_ == Start::Wanted;
}

bool ResponseReader::beginForSink() {
  makeRecord();
  const BodySink::Answer answer = parameters_.sink->onHead(response_);
  response_.rangeRejected = answer == BodySink::Answer::Useless;
  response_.wentToSink = answer == BodySink::Answer::Taken;
  if (response_.wentToSink) {
    // The sink stops at the limit by itself, and what it has by then may be enough.
    const std::uint64_t limit = std::min(context_.options.maxBodyBytes, UINT64_MAX / 2);
    decoder_ = std::make_unique<ContentDecoder>(response_.head.headers, 2 * limit);
    offersRanges_ = parameters_.sink->canResume();
  }
  return !response_.rangeRejected;
}

bool ResponseReader::passToSink(ByteView data) {
  BodySink& sink = *parameters_.sink;
  while (decoder_->nextSize(data) > 0 && sink.state() != BodySink::State::Stopped) {
    const Result<ByteView> piece = decoder_->next(data);
    if (!piece) response_.failure = piece.error();
    if (!piece) return false;
    sink.onData(*piece);
  }
  const BodySink::State state = sink.state();
  if (state == BodySink::State::Paused && !std::exchange(isSinkPaused_, true))
    post(&Handlers::onSinkPaused);
  return state != BodySink::State::Stopped;
}

bool ResponseReader::tryResumeSink() {
  const BodySink& sink = *parameters_.sink;
  isSinkPaused_ = sink.state() == BodySink::State::Paused ||
                  parameters_.reservation->bytes() < sink.bytesNeeded();
  return !isSinkPaused_;
}

void ResponseReader::concludeForSink(Result<void> result) {
  if (parameters_.sink->state() == BodySink::State::Stopped) return;
  if (result) result = decoder_->finish();
  if (result) return parameters_.sink->onEnd();
  response_.failure = result.error();
}

}  // namespace triptych::detail
