#include "loader/http/throttle.h"
#include "tests/support/limiters.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

/// Answers 429 to what `admits` refuses.
class LimitedFetcher : public Fetcher {
 public:
  LimitedFetcher(std::shared_ptr<Clock> clock, Limiter admits)
      : clock_(std::move(clock)), admits_(std::move(admits)) {}

  Result<FetchResponse> fetch(const FetchRequest& /*request*/, std::stop_token /*stop*/) override {
    const std::lock_guard lock(mutex_);
    return admits_(clock_->now()) ? responseOf(picture_) : FetchResponse{.status = 429};
  }

 private:
  std::mutex mutex_;
  const std::shared_ptr<Clock> clock_;
  Limiter admits_;
  const std::string picture_ = solidPng(kRed, {2, 2});
};

class RateLimitTest : public LoaderFixture {
 protected:
  RateLimitTest() { options.diskCacheBytes = 0; }

  std::vector<std::string> loadMany(const std::string& prefix, int count) {
    loader().pause();
    for (int index = 0; index < count; ++index) load(concat(prefix, index));
    loader().resume();
    return results.waitFor(count);
  }
};

TEST_F(RateLimitTest, ALongRetryAfterFailsTheOriginsLoadsWithoutSendingThem) {
  for (int index = 0; index < 300; ++index)
    fake->set(concat("fake:", index), FetchResponse{{}, 429, {{"Retry-After", "60"}}});
  options.fetchers["other"] = fake;
  fake->set("other:a", responseOf(solidPng(kRed)));
  EXPECT_THAT(loadMany("fake:", 300), Each("http"));
  EXPECT_LE(loader().stats().requests, 6);
  EXPECT_EQ(get("other:a"), "network RRRR");
  clock->advance(59s);
  EXPECT_THAT(loader().get(fakeImage("a", kRed)), FailsWith(ErrorKind::Http, "another 1 s"));
  clock->advance(1s);
  EXPECT_EQ(get("fake:a"), "network RRRR");
}

TEST_F(RateLimitTest, ABareRefusalSlowsTheWholeOrigin) {
  options.http.maxConnectionsPerHost = 1;  // So that the clock moves only between requests.
  options.fetchers["fake"] = std::make_shared<LimitedFetcher>(
      clock, [until = clock->now() + 2s, left = 10](TimePoint now) mutable {
        return left-- > 0 || now > until;
      });
  EXPECT_THAT(loadMany("fake:", 300), Each("network RRRR"));
  EXPECT_LE(loader().stats().requests, 305);
}

TEST_F(RateLimitTest, AnOriginThatRefusesEverythingIsGivenUpOn) {
  options.fetchers["fake"] =
      std::make_shared<LimitedFetcher>(clock, [](TimePoint) { return false; });
  EXPECT_EQ(get("fake:alone"), "http");
  EXPECT_EQ(loader().stats().requests, 3);
  EXPECT_THAT(loadMany("fake:", 300), Each("http"));
  EXPECT_LE(loader().stats().requests, 60);
}

TEST_F(RateLimitTest, AUrlThatIsAlwaysRefusedHoldsUpNoOther) {
  const FetchResponse refusals[] = {
      {{}, 429}, {{}, 429, {{"Retry-After", "1"}}}, {{}, 503, {{"Retry-After", "3600"}}}};
  for (int index = 0; index < 30; ++index) {
    const std::size_t waits = clock->waits.items().size();
    EXPECT_EQ(get(fakeImage(concat("good", index), kRed)), "network RRRR");
    EXPECT_THAT(clock->waits.items(), SizeIs(waits));
    fake->set(concat("fake:bad", index), refusals[index % 3]);
    EXPECT_EQ(get(concat("fake:bad", index)), "http");
  }
  const std::uint64_t requests = loader().stats().requests;
  EXPECT_EQ(requests, 30 + 10 * (3 + 3 + 1));
  EXPECT_EQ(get("fake:bad29"), "http");
  EXPECT_EQ(loader().stats().requests, requests);
}

TEST_F(RateLimitTest, AnImageThatWasOnItsWayShowsThatALongRetryAfterWasNotForTheOrigin) {
  fake->set("fake:bad", FetchResponse{{}, 429, {{"Retry-After", "3600"}}});
  fake->hold(fakeImage("good", kRed));
  load("fake:good");
  fake->waitForRequests(1);
  EXPECT_EQ(get("fake:bad"), "http");
  fake->release("fake:good");
  results.waitFor(1);
  EXPECT_EQ(get(fakeImage("later", kRed)), "network RRRR");
}

TEST_F(RateLimitTest, ALimitLapses) {
  const auto isRefusing = std::make_shared<std::atomic<bool>>(true);
  options.fetchers["fake"] =
      std::make_shared<LimitedFetcher>(clock, [isRefusing](TimePoint) { return !*isRefusing; });
  EXPECT_THAT(loadMany("fake:", 20), Each("http"));
  *isRefusing = false;
  clock->advance(2min);
  const std::size_t waits = clock->waits.items().size();
  for (int index = 0; index < 20; ++index)
    EXPECT_EQ(get(concat("fake:later", index)), "network RRRR");
  EXPECT_THAT(clock->waits.items(), SizeIs(waits));
}

TEST_F(RateLimitTest, TheProgramsOwnLimitSpacesRequestsEvenly) {
  options.http.maxRequestsPerSecond = 4;
  const TimePoint start = clock->now();
  loadMany("fake:", 9);
  EXPECT_THAT(clock->waits.items(), Each(testing::Ge(248ms)));
  EXPECT_THAT(clock->now() - start, testing::AllOf(testing::Ge(1998ms), testing::Le(2s)));
  EXPECT_THROW(ImageLoader({.http = {.maxRequestsPerSecond = -1}}), std::invalid_argument);
}

struct Traffic {
  std::chrono::duration<double> time{};
  int accepted = 0, refused = 0, failed = 0;
};

/// Asks for `count` URLs, 32 at a time and one each millisecond at most, and for a refused one up
/// to six times more. A wait for a turn ends only at a multiple of `tick`.
Traffic askFor(int count, const std::function<bool(int url, TimePoint)>& admits,
               std::chrono::milliseconds tick = 1ms, const HttpOptions& options = {}) {
  struct Wanted {
    int url, retries = 0;
    std::optional<std::uint64_t> firstRefused{};
  };
  detail::Throttle throttle(options);
  std::deque<Wanted> queue;
  std::multimap<TimePoint, Wanted> waiting;
  Traffic traffic;
  TimePoint now;
  for (int next = 0; traffic.accepted + traffic.failed < count;) {
    while (next < count && queue.size() < 32) queue.push_back({next++});
    const std::chrono::milliseconds wait = throttle.timeToTurn(now);
    now += std::max(1ms, wait);
    if (wait > 0ms) now += (tick - now.time_since_epoch() % tick) % tick;
    if (queue.empty()) now = std::max(now, waiting.begin()->first);
    if (!waiting.empty() && waiting.begin()->first <= now)
      queue.push_front(waiting.extract(waiting.begin()).mapped());
    const auto [url, retries, firstRefused] = queue.front();
    queue.pop_front();
    const detail::Attempt attempt{throttle.noteSent(now), firstRefused};
    if (admits(url, now)) {
      ++traffic.accepted;
      traffic.time = now.time_since_epoch();
      throttle.noteAccepted(attempt, now);
      continue;
    }
    ++traffic.refused;
    const auto pause = throttle.noteRefused(attempt, std::nullopt, now);
    now += pause.value_or(0ms);
    const Wanted again{url, retries + 1, firstRefused.value_or(attempt.number)};
    if (retries == 6) {
      ++traffic.failed;
    } else if (pause) {
      queue.insert(retries == 0 && !queue.empty() ? queue.begin() + 1 : queue.end(), again);
    } else {
      waiting.emplace(now + (retries == 0 && throttle.hasLimit() ? 0ms : 250ms), again);
    }
  }
  return traffic;
}

TEST(Throttle, SettlesJustUnderAnyKindOfLimit) {
  for (const int rate : {2, 20, 200}) {
    for (const auto& [name, admits] : limitersAt(rate)) {
      const int wanted = 50 * std::max(rate, 20);
      const Traffic traffic =
          askFor(wanted, [&limiter = admits](int, TimePoint now) { return limiter(now); });
      EXPECT_EQ(traffic.failed, 0) << name << ' ' << rate;
      EXPECT_LT(traffic.time.count(), 1.3 * wanted / rate) << name << ' ' << rate;
      EXPECT_LT(traffic.refused, wanted / 10) << name << ' ' << rate;
    }
  }
}

TEST(Throttle, KeepsTheProgramsRateWhateverTheTimersTick) {
  for (const std::chrono::milliseconds tick : {1ms, 4ms, 10ms, 16ms}) {
    for (const int rate : {7, 50, 200, 400}) {
      const Limiter limiter =
          tokenBucket(rate, 2 + rate * static_cast<double>(tick.count()) / 1000);
      const Traffic traffic = askFor(20 * rate, [&](int, TimePoint now) { return limiter(now); },
                                     tick, {.maxRequestsPerSecond = static_cast<double>(rate)});
      EXPECT_NEAR(traffic.time.count(), 20, 0.2) << rate << " at a tick of " << tick.count();
      EXPECT_EQ(traffic.refused, 0) << rate << " at a tick of " << tick.count();
    }
  }
}

// Not a server that allows no burst: that can be sent only one request at each tick.
TEST(Throttle, SettlesOnTheTimersOfWindowsMuchAsOnExactOnes) {
  for (const int rate : {20, 200}) {
    for (const Limiter& limiter :
         {tokenBucket(rate, rate), fixedWindow(rate), slidingWindow(rate)}) {
      const int wanted = 50 * rate;
      const auto trafficAt = [&](std::chrono::milliseconds tick) {
        return askFor(wanted, [admits = limiter](int, TimePoint now) { return admits(now); }, tick);
      };
      const Traffic exact = trafficAt(1ms), coarse = trafficAt(16ms);
      EXPECT_EQ(coarse.failed, 0) << rate;
      EXPECT_LT(coarse.time, 1.1 * exact.time) << rate;
      EXPECT_LT(coarse.refused, exact.refused + wanted / 25) << rate;
    }
  }
}

TEST(Throttle, ForgetsALimitThatHasGone) {
  const Traffic traffic =
      askFor(3000, [](int, TimePoint now) { return now.time_since_epoch() > 100ms; });
  EXPECT_EQ(traffic.accepted, 3000);
  EXPECT_GT(traffic.time, 4s);
  EXPECT_LT(traffic.time, 10s);
}

TEST(Throttle, IsNotSlowedByUrlsThatAreAlwaysRefused) {
  for (const int oneIn : {2, 3, 10, 50}) {
    const Traffic traffic = askFor(1000, [&](int url, TimePoint) { return url % oneIn != 1; });
    EXPECT_LE(traffic.time, (traffic.accepted + traffic.refused) * 1ms) << oneIn;
  }
}

}  // namespace
}  // namespace triptych::test
