#include "loader/network/link_estimator.h"

#include <algorithm>
#include <cmath>

namespace triptych::detail {
namespace {

using namespace std::chrono_literals;

constexpr double kKibibyte = 1024;
// Until the link is known: six bodies of the size that is assumed.
constexpr double kFirstWindow = 768 * kKibibyte;
constexpr double kLeastWindow = 96 * kKibibyte;
constexpr double kMostParallelism = 64;
// So that two or three large bodies do not keep thumbnails waiting.
constexpr double kLargeBodyBytes = 1024 * kKibibyte, kLargeBodiesAtOnce = 4;

// Longer than TCP takes to mend a loss, after which data comes all at once.
constexpr auto kRound = 300ms;
constexpr double kMostBytesInRound = 8192 * kKibibyte;
// A longer silence between two bodies is the servers' doing, and says nothing of the link.
constexpr auto kLongestGap = 30ms;
constexpr double kPeakKeptEachRound = 0.97;
constexpr auto kLongestHandshake = 1s;
constexpr auto kUnconditionalYield = 1s;
constexpr auto kForgottenAfter = 1min;

// A much smaller body is most likely of another kind, as the next will be.
void addToTypical(double& typical, std::uint64_t bytes) {
  const auto sample = static_cast<double>(bytes);
  typical += (sample - typical) / (sample < typical / 8 ? 2 : 4);
}

}  // namespace

double LinkEstimator::RecentRate::at(Time now) const {
  return rate * std::exp(-std::max(Seconds(now - lastByteAt), Seconds(0)) / kRound);
}

void LinkEstimator::RecentRate::add(std::uint64_t bytes, Time now) {
  rate = at(now) + static_cast<double>(bytes) / Seconds(kRound).count();
  lastByteAt = now;
}

LinkEstimator::Sample LinkEstimator::best() const {
  return std::ranges::max(link_.samples, {}, &Sample::rate);
}

// The highest of late, since a lower one may have been the fault of a host or of too few requests.
double LinkEstimator::rate() const {
  const double soFar = link_.round.bytes / std::max<Seconds>(link_.round.busy, kLongestGap).count();
  return std::max({best().rate, link_.isLimited ? 0 : soFar, 1.0});
}

// Half as much again, so that a link that could carry more gets the chance to show it.
LinkEstimator::Seconds LinkEstimator::horizonOf(const Host& host, Time now) const {
  const Seconds fading = std::max<Seconds>(1s, 8 * host.provenLatency);
  const Seconds proven = host.provenLatency * std::exp(-Seconds(now - host.provenAt) / fading);
  return 1.5 * std::max(link_.latency.value_or(0s), proven) + 25ms;
}

double LinkEstimator::windowFor(const Host& host, Time now) const {
  const Seconds horizon = horizonOf(host, now);
  const double least =
      link_.isLimited ? kLeastWindow : kFirstWindow * std::max(1.0, horizon / 400ms);
  return std::max(least, rate() * horizon.count());
}

double LinkEstimator::bytesToCome(const Transfer& transfer) const {
  if (transfer.length_)
    return static_cast<double>(*transfer.length_ - std::min(*transfer.length_, transfer.received_));
  return transfer.host_->typicalBytes;
}

// Transfers that have had time to show their pace count only as far as their host delivers. On a
// busy link that takes more to show, since a transfer may be slow for its losses.
double LinkEstimator::shareOf(const Host& host, Urgency least, bool isBusy, Time now) const {
  const double window = windowFor(host, now);
  const Seconds horizon = horizonOf(host, now);
  double untried = 0, tried = 0;
  for (const TransferPtr& transfer : transfers_) {
    if (transfer->host_.get() != &host || transfer->urgency_ < least) continue;
    const double bytes = bytesToCome(*transfer);
    const double most =
        1 / std::max(link_.parallelism, bytes > kLargeBodyBytes ? kLargeBodiesAtOnce : 0);
    const Time sent = transfer->sentAt_.value_or(transfer->startedAt_ + kLongestHandshake);
    const Seconds flowingFor =
        transfer->answeredAt_ ? now - *transfer->answeredAt_ : now - sent - horizon;
    (flowingFor > (isBusy ? 5 : 1) * kRound ? tried : untried) += std::min(bytes / window, most);
  }
  return untried + std::min(tried, (isBusy ? 8 : 2) * host.delivery.at(now) / rate());
}

int LinkEstimator::receivingCount(const Host* only) const {
  return static_cast<int>(std::ranges::count_if(transfers_, [only](const TransferPtr& one) {
    return one->isReceiving() && (only == nullptr || one->host_.get() == only);
  }));
}

bool LinkEstimator::isFirstOfItsHost(const Transfer& transfer) const {
  return std::ranges::find(transfers_, transfer.host_, &Transfer::host_)->get() == &transfer;
}

double LinkEstimator::rateFrom(Urgency least, Time now) const {
  double sum = 0;
  for (auto at = static_cast<std::size_t>(least); at < link_.byUrgency.size(); ++at)
    sum += link_.byUrgency[at].at(now);
  return sum;
}

// A request that waits while nothing comes is not waiting behind others: its server is thinking.
void LinkEstimator::noteIdleHosts(Time now) {
  constexpr double kTwoTlsRecords = 32 * kKibibyte;
  const Seconds silence = kLongestGap + Seconds(link_.isLimited ? kTwoTlsRecords / rate() : 0);
  for (const TransferPtr& transfer : transfers_) {
    Host& host = *transfer->host_;
    if (transfer->answeredAt_ || !transfer->sentAt_ || now - host.delivery.lastByteAt < silence)
      continue;
    const Seconds waited = now - *transfer->sentAt_;
    if (1.5 * waited + 25ms <= horizonOf(host, now) || receivingCount(&host) > 0 ||
        rateFrom(Urgency::Suspended, now) - host.delivery.at(now) >= rate() / 2)
      continue;
    host.provenLatency = waited;
    host.provenAt = now;
  }
}

Urgency LinkEstimator::highestUrgency() const {
  Urgency highest = Urgency::Suspended;
  for (const TransferPtr& transfer : transfers_) highest = std::max(highest, transfer->urgency_);
  return highest;
}

// After a while, only if the more urgent are using the link. A second host may show that they are
// not.
bool LinkEstimator::mustYield(const Host* host, Urgency urgency, Time now) const {
  if (highestUrgency() <= urgency) return false;
  if (now - highestSince_ < kUnconditionalYield) return true;
  if (!link_.isLimited || (host == nullptr && hosts_.size() == 1)) return false;
  const double ample = link_.peakRate / 4;
  const auto isQueuedAtItsHost = [&](const TransferPtr& one) {
    return one->urgency_ > urgency && !one->answeredAt_ && receivingCount(one->host_.get()) > 0 &&
           one->host_->delivery.at(now) >= ample;
  };
  return rateFrom(static_cast<Urgency>(static_cast<int>(urgency) + 1), now) >= ample ||
         std::ranges::any_of(transfers_, isQueuedAtItsHost);
}

bool LinkEstimator::mayStart(const std::string& origin, Urgency urgency, Time now) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Host> own = hosts_.get(origin).value_or(nullptr);
  if (now < pausedUntil_ || mustYield(own.get(), urgency, now)) return false;
  noteIdleHosts(now);
  const bool isBusy = rateFrom(Urgency::Suspended, now) >= rate() / 2;
  double shares = 0;
  for (const TransferPtr& transfer : transfers_) {
    if (!isFirstOfItsHost(*transfer)) continue;
    const double share = shareOf(*transfer->host_, urgency, isBusy, now);
    // Only another host can show whether it is this one that is slow, or the link.
    shares += transfer->host_ == own || !link_.isLimited ? share : std::min(share, 0.5);
  }
  const bool isFull = shares > 0.999;
  link_.round.wasFull |= isFull;
  return !isFull;
}

bool LinkEstimator::isInTheWay(const Transfer& transfer, Time now) {
  // Less than this is mostly in the buffers on the way already.
  constexpr double kLeastBytes = 256 * kKibibyte;
  constexpr Seconds kLeastTime = 250ms;
  const std::lock_guard lock(mutex_);
  const Host& host = *transfer.host_;
  return link_.isLimited && !transfer.hasEnded_ && transfer.isReceiving() && transfer.length_ &&
         bytesToCome(transfer) > std::max(kLeastBytes, rate() * kLeastTime.count()) &&
         host.delivery.at(now) >= rate() / 8 && mustYield(&host, transfer.urgency_, now);
}

bool LinkEstimator::hasTransferAbove(Urgency urgency) {
  const std::lock_guard lock(mutex_);
  return highestUrgency() > urgency;
}

LinkEstimator::TransferPtr LinkEstimator::start(const std::string& origin, Urgency urgency,
                                                Time now) {
  const std::lock_guard lock(mutex_);
  if (transfers_.empty() && now - link_.lastByteAt > kForgottenAfter) {
    link_ = {};
    hosts_.evictAll();
  }
  const auto transfer = std::make_shared<Transfer>();
  transfer->host_ = hosts_.get(origin).value_or(nullptr);
  if (!transfer->host_)
    hosts_.put(origin, transfer->host_ = std::make_shared<Host>(Host{link_.typicalBytes}));
  if (urgency > highestUrgency()) highestSince_ = now;
  transfer->urgency_ = urgency;
  transfer->startedAt_ = now;
  return transfers_.emplace_back(transfer);
}

void LinkEstimator::setUrgency(Transfer& transfer, Urgency urgency, Time now) {
  const std::lock_guard lock(mutex_);
  if (urgency > highestUrgency()) highestSince_ = now;
  transfer.urgency_ = urgency;
}

void LinkEstimator::noteSent(Transfer& transfer, Time now) {
  const std::lock_guard lock(mutex_);
  transfer.sentAt_ = now;
}

void LinkEstimator::noteHead(Transfer& transfer, std::optional<std::uint64_t> length, Time now) {
  constexpr std::uint64_t kBytesOfHead = 200;
  noteBytes(transfer, kBytesOfHead, now);
  const std::lock_guard lock(mutex_);
  if (transfer.hasEnded_) return;
  Host& host = *transfer.host_;
  const Seconds latency = now - transfer.sentAt_.value_or(transfer.startedAt_);
  link_.latency = std::min(link_.latency.value_or(latency), latency);
  transfer.answeredAt_ = now;
  transfer.length_ = length;
  transfer.received_ = 0;
  for (double* typical : {&host.typicalBytes, &link_.typicalBytes}) {
    if (length) addToTypical(*typical, *length);
  }
}

void LinkEstimator::noteBytes(Transfer& transfer, std::uint64_t bytes, Time now) {
  const std::lock_guard lock(mutex_);
  if (transfer.hasEnded_) return;
  const Seconds gap = now - std::exchange(link_.lastByteAt, now);
  const int receiving = receivingCount();
  const Seconds busy = receiving > 0 ? gap : std::min<Seconds>(gap, kLongestGap);
  // Before this gap is added, so that a stall and the burst after it fall in one round.
  const Seconds length = std::max<Seconds>(kRound, 2 * link_.latency.value_or(0s));
  Round& round = link_.round;
  const double expected =
      link_.isLimited ? std::max(kLeastWindow, rate() * length.count()) : kMostBytesInRound;
  const bool isOverfull = round.bytes > std::min(kMostBytesInRound, 2 * expected);
  if (isOverfull || (round.busy + busy > length && round.busy > length / 2))
    finishRound(isOverfull);
  round.wall += round.bytes > 0 || receiving > 0 ? gap : busy;
  round.bytes += static_cast<double>(bytes);
  round.busy += busy;
  round.receiving += receiving > 0 ? gap : 0s;
  round.transferSeconds += receiving * gap.count();

  transfer.host_->delivery.add(bytes, now);
  link_.byUrgency.at(static_cast<std::size_t>(transfer.urgency_)).add(bytes, now);
  transfer.received_ += bytes;
}

void LinkEstimator::finishRound(bool isEarly) {
  const Round round = std::exchange(link_.round, {});
  const Sample own{round.bytes / std::max<Seconds>(round.busy, 1ms).count(),
                   round.transferSeconds / std::max<Seconds>(round.receiving, 1ms).count()};
  link_.peakRate = std::max(own.rate, kPeakKeptEachRound * link_.peakRate);
  // With pauses in it, or more bytes than expected, it gives only the least that the link can do.
  if ((round.wasFull ? round.busy : round.receiving) < 0.75 * round.wall || isEarly) {
    if (own.rate > link_.samples.front().rate) link_.samples.front() = own;
    link_.lastBusyRound.reset();
    return;
  }
  // What a loss holds back in one round comes in the next.
  const Sample last = std::exchange(link_.lastBusyRound, own).value_or(own);
  const Sample sample{(own.rate + last.rate) / 2, (own.atOnce + last.atOnce) / 2};
  adjustParallelism(sample, std::exchange(link_.isLimited, true) ? best() : sample, round.wasFull);
  std::ranges::rotate(link_.samples, link_.samples.end() - 1);
  link_.samples.front() = sample;
}

// Where it is each transfer that is limited, and not the link, the rate follows their number.
void LinkEstimator::adjustParallelism(Sample now, Sample before, bool wasFull) {
  constexpr int kRoundsToKeep = 12, kRoundsOfTrial = 2, kRoundsBetweenTrials = 64;
  const double rateChange = now.rate / before.rate, countChange = now.atOnce / before.atOnce;
  const bool wereTooFew =
      wasFull && rateChange < 0.85 && countChange < 0.85 && rateChange < 1.25 * countChange;
  const bool moreHelped = link_.roundsToKeep > 0 && rateChange > 1.1 && countChange > 1.1;
  const bool isTimeForTrial =
      wasFull && (++link_.roundsSinceTrial > kRoundsBetweenTrials || rateChange < 0.5) &&
      link_.roundsToKeep == 0;
  double& wanted = link_.parallelism;
  if (wereTooFew || moreHelped || isTimeForTrial) {
    wanted = std::max({wanted, 2.0, 1.5 * now.atOnce / (wereTooFew ? rateChange : 1)});
    link_.roundsToKeep = wereTooFew || moreHelped ? kRoundsToKeep : kRoundsOfTrial;
    link_.roundsSinceTrial = 0;
  } else if (link_.roundsToKeep > 0) {
    --link_.roundsToKeep;
  } else if (wasFull || now.atOnce > 2) {
    wanted /= 2;
  }
  wanted = std::clamp(wanted, 1.0, kMostParallelism);
}

void LinkEstimator::end(Transfer& transfer) noexcept {
  const std::lock_guard lock(mutex_);
  if (std::exchange(transfer.hasEnded_, true)) return;
  for (double* typical : {&transfer.host_->typicalBytes, &link_.typicalBytes}) {
    if (transfer.answeredAt_ && !transfer.length_) addToTypical(*typical, transfer.received_);
  }
  transfers_.remove_if([&](const TransferPtr& one) { return one.get() == &transfer; });
}

// Cancels come in bursts, so what is next in the queue is most likely about to be cancelled too.
// Sent meanwhile, it would be answered, and what is really wanted would wait behind that.
void LinkEstimator::noteCancel(Time now) noexcept {
  const std::lock_guard lock(mutex_);
  pausedUntil_ = now + 3ms;
}

}  // namespace triptych::detail
