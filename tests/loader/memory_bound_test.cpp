#include <list>
#include <numeric>
#include <random>

#include "loader/network/body_budget.h"
#include "tests/support/allocation_count.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

class MemoryBoundTest : public LoaderFixture {
 protected:
  MemoryBoundTest() {
    options.memoryCacheBytes = 0;
    options.backlogBytes = kMebibyte;
  }

  const std::string picture = solidPng(kRed, {600, 600});
};

TEST_F(MemoryBoundTest, ALoadThatWaitsForTheServerHoldsNoPixelsFromAnyTier) {
  constexpr int kCount = 40;
  const auto request = [](int index) { return Request(concat("fake:", index)).size(500, 500); };
  options.http.maxDownloads = options.http.maxConnectionsPerHost = 2 * kCount;
  for (const int memoryTier : {0, 64 << 20}) {
    restart();
    options.memoryCacheBytes = memoryTier;
    std::vector<std::weak_ptr<const Bitmap>> bitmaps;
    for (int index = 0; index < kCount; ++index) {
      const std::string url = concat("fake:", index);
      fake->set(url, responseOf(picture, {{"ETag", "1"}, {"Cache-Control", "no-cache"}}));
      bitmaps.emplace_back(loader().get(request(index))->bitmap);
      fake->set(url, FetchResponse{.status = 304});
      fake->hold(url);
    }
    awaitWrites();
    const std::size_t requests = fake->requests().size();
    const std::size_t done = results.items().size();
    const HeapPeak heap;
    for (int index = 0; index < kCount; ++index) load(request(index));
    fake->waitForRequests(requests + kCount);
    EXPECT_LT(heap.bytes(), 2 * kMebibyte);
    loader().cache().trimMemory();
    EXPECT_TRUE(std::ranges::all_of(bitmaps, [](const auto& bitmap) { return bitmap.expired(); }));
    const std::uint64_t decodes = loader().stats().decodes;
    for (int index = 0; index < kCount; ++index) fake->release(concat("fake:", index));
    EXPECT_THAT(results.waitFor(static_cast<int>(done) + kCount), Each("revalidated RRRR"));
    EXPECT_EQ(loader().stats().decodes, decodes);
    EXPECT_LT(heap.bytes(), 24 * kMebibyte);
  }
}

TEST_F(MemoryBoundTest, LargeFilesAndStoredOriginalsAreReadInTurn) {
  constexpr int kCount = 8;
  options.decodeThreads = kCount;
  const std::string body = picture + std::string(4 * kMebibyte, '\0');
  for (int index = 0; index < kCount; ++index) {
    writeFile(scratch / concat(index), body);
    fake->set(concat("fake:", index), responseOf(body));
    ASSERT_THAT(loader().getBytes(concat("fake:", index)), Succeeds());
  }
  restart();
  const HeapPeak heap;
  for (int index = 0; index < kCount; ++index) {
    load(Request::fromFile(scratch / concat(index)).size(8, 8));
    load(Request(concat("fake:", index)).size(8, 8));
  }
  EXPECT_THAT(results.waitFor(2 * kCount), Each(testing::AnyOf("local RRRR", "disk RRRR")));
  EXPECT_LT(heap.bytes(), 8 * kMebibyte);
}

TEST_F(MemoryBoundTest, TimeSpentPausedCountsTowardsNoTimeout) {
  options.diskCacheBytes = 0;
  options.http.stallTimeout = options.http.totalTimeout = 4s;
  options.http.maxRetries = 0;
  options.backlogBytes = 3 * kMebibyte;
  const std::string huge = picture + std::string(4 * kMebibyte, '\0');
  Gate decoder, headSent;
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.target == "/silent") return void(talk.stall());
    // The rest waits, since Qt may read megabytes before the limit on its buffer takes effect.
    talk.respondInPart(huge, 1000);
    headSent.pass();
    talk.send(huge.substr(1000));
  });
  const auto largest = std::make_shared<RecordingTarget>();
  const auto paused = std::make_shared<RecordingTarget>();
  loader().load(Request(server.url("/largest")).transform(heldAt(decoder)), largest);
  largest->progress.waitFor(1);
  loader().load(server.url("/paused"), paused);
  paused->progress.waitFor(1);
  headSent.open();
  decoder.arrivals.waitFor();
  EXPECT_EQ(get(server.url("/silent")), "timeout");
  EXPECT_LT(paused->progress.items().back().received, kMebibyte);
  decoder.open();
  EXPECT_EQ(paused->events.waitFor(2).back(), "network RRRR");
  restart();
}

TEST_F(MemoryBoundTest, AGetPassesPauseThoughABodyWithNoRoomHasItsHostsOnlySlot) {
  options.diskCacheBytes = 0;
  options.http.maxConnectionsPerHost = 1;
  const std::string huge = picture + std::string(2 * kMebibyte, '\0');
  Gate headSent;
  const ScriptedServer hogging([&](const Conversation& talk) {
    talk.respondInPart(huge, 1000);
    headSent.pass();
    talk.send(huge.substr(1000));
  });
  const ScriptedServer server([&](const Conversation& talk) { talk.respond(200, huge); });
  for (const char* name : {"waits", "wanted"}) fake->set(concat("fake:", name), responseOf(huge));
  const auto largest = std::make_shared<RecordingTarget>();
  loader().load(hogging.url(), largest);
  largest->progress.waitFor(1);
  const std::string waiting[] = {server.url("/waits"), "fake:waits"};
  // Each has an executor of its own, or one's result could fill that and suspend the other.
  const std::array executors{std::make_shared<QueueExecutor>(), std::make_shared<QueueExecutor>()};
  for (const int index : {0, 1}) load(Request(waiting[index]).executor(executors[index]));
  server.requests.waitFor(1);
  fake->waitForRequests(1);
  loader().pause();
  settle();
  headSent.open();
  for (const std::string& url :
       {server.url("/wanted"), std::string("fake:wanted"), waiting[0], waiting[1]})
    EXPECT_EQ(get(url), "network RRRR") << url;
  loader().resume();
  EXPECT_EQ(largest->events.waitFor(2).back(), "network RRRR");
  for (const auto& executor : executors) executor->waitAndDrain();
  EXPECT_THAT(results.waitFor(2), Each("network RRRR"));
  restart();
}

TEST_F(MemoryBoundTest, ABodyLargerThanTheBacklogResumes) {
  const std::string body = picture + std::string(4 * kMebibyte, '\0');
  const std::size_t cut = 3 * kMebibyte;
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.number > 0) {
      const std::size_t start = std::stoul(talk.header("Range").substr(6));
      EXPECT_GT(start, cut - kMebibyte / 4);
      return talk.respond(
          206, body.substr(start),
          concat("Content-Range: bytes ", start, '-', body.size() - 1, '/', body.size(), "\r\n"));
    }
    talk.respondInPart(body, cut, "ETag: \"1\"\r\n");
    talk.hangUp();
  });
  EXPECT_TRUE(asText(*loader().getBytes(server.url())->bytes) == body);
  EXPECT_EQ(server.requests.value(), 2);
  restart();
  EXPECT_EQ(get(server.url()), "disk RRRR");
}

TEST_F(MemoryBoundTest, ItResumesThoughTheOnlySlotIsWaitingForItsMemory) {
  options.http.maxDownloads = 1;
  const std::string body = picture + std::string(3 * kMebibyte, '\0');
  const std::size_t cut = 2 * kMebibyte;
  Gate bothQueued;
  SharedList<std::string> asked;
  const ScriptedServer server([&](const Conversation& talk) {
    const std::string range = talk.header("Range");
    asked.add(talk.target + (range.empty() ? "" : " rest"));
    if (talk.target == "/waits") return talk.respond(200, body);
    if (range.empty()) {
      bothQueued.pass();
      talk.respondInPart(body, cut, "ETag: \"1\"\r\n");
      return talk.hangUp();
    }
    const std::size_t start = std::stoul(range.substr(6));
    talk.respond(
        206, body.substr(start),
        concat("Content-Range: bytes ", start, '-', body.size() - 1, '/', body.size(), "\r\n"));
  });
  options.diskCacheBytes = 0;
  load(server.url("/cut"));
  load(server.url("/waits"));
  settle();
  bothQueued.open();
  EXPECT_THAT(results.waitFor(2), Each("network RRRR"));
  EXPECT_THAT(asked.items(), ElementsAre("/cut", "/waits", "/cut rest"));
  restart();
}

TEST_F(MemoryBoundTest, OneHugeBodyThatStallsHoldsUpNoOther) {
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.target != "/huge") return talk.respond(200, picture + std::string(600'000, '\0'));
    talk.respondInPart(std::string(8 * kMebibyte, 'x'), 1000);
    talk.stall();
  });
  const auto huge = std::make_shared<RecordingTarget>();
  loader().load(server.url("/huge"), huge);
  huge->progress.waitFor(1);
  for (int index = 0; index < 5; ++index) load(server.url(concat('/', index)));
  EXPECT_THAT(results.waitFor(5), Each("network RRRR"));
  restart();
}

TEST(BodyBudget, AllButTheLargestFitAndTheLargestCanAlwaysGrow) {
  using Reservation = detail::BodyBudget::Reservation;
  const detail::LoaderContext context({.backlogBytes = 100});
  detail::BodyBudget budget(context);
  std::minstd_rand random(1);
  std::list<Reservation> bodies;
  for (int step = 0; step < 5000; ++step) {
    if (bodies.size() == 6) bodies.erase(std::next(bodies.begin(), random() % 6));
    if (random() % 3 == 0 || bodies.empty()) bodies.emplace_back(budget);
    Reservation& body = *std::next(bodies.begin(), random() % bodies.size());
    const std::uint64_t before = body.bytes(), wanted = before + 1 + random() % 60;
    std::vector<std::uint64_t> sizes;
    for (const Reservation& one : bodies) sizes.push_back(&one == &body ? wanted : one.bytes());
    std::ranges::sort(sizes);
    const bool fits = std::accumulate(sizes.begin(), sizes.end() - 1, std::uint64_t{0}) <= 100;
    ASSERT_EQ(body.growTo(wanted, detail::Urgency::High), fits);
    ASSERT_EQ(body.bytes(), fits ? wanted : before);
    Reservation& largest = *std::ranges::max_element(bodies, {}, &Reservation::bytes);
    const std::uint64_t held = largest.bytes();
    ASSERT_TRUE(largest.growTo(1'000'000, detail::Urgency::Prefetch));
    largest.shrinkTo(held);
  }
}

}  // namespace
}  // namespace triptych::test
