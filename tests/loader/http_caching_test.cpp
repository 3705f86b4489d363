#include "tests/support/loader_fixture.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

class HttpCachingTest : public LoaderFixture {
 protected:
  void publish(Pixel color, const std::string& cacheControl) {
    server.serve(
        "/a", {solidPng(color),
               {{"Cache-Control", cacheControl}, {"ETag", concat('"', color[0], color[1], '"')}}});
  }
  Request under(CachePolicy policy) const { return Request(thumbnail).cachePolicy(policy); }

  TestServer server;
  const std::string url = server.url("/a");
  const Request thumbnail = Request(url).size(16, 16);
};

TEST_F(HttpCachingTest, ARecentUploadIsSoonAskedAboutButLastsHalfAMinuteInMemory) {
  const std::string uploaded = "Wed, 06 Nov 2024 12:00:00 GMT";
  options.clock = clock = std::make_shared<FakeClock>(
      std::chrono::sys_days(std::chrono::year(2024) / 11 / 6) + 12h + 20s);
  const Request request = Request(fakeImage("a", kRed, {{"Last-Modified", uploaded}})).size(16, 16);
  get(request);
  restart();
  clock->advance(1s);
  EXPECT_EQ(get(request), "disk RRRR");
  fakeImage("a", kBlue, {{"Last-Modified", uploaded}});
  clock->advance(28s);
  EXPECT_EQ(get(request), "memory RRRR");
  clock->advance(1s);
  EXPECT_EQ(get(request), "network BBBB");
  restart();
  clock->advance(5s);
  EXPECT_EQ(get(request), "network BBBB");
  restart();
  options.http.defaultLifetime = 0s;
  get(request);
  EXPECT_EQ(get(request), "network BBBB");
}

TEST_F(HttpCachingTest, A304RefreshesEveryTierWithoutADecode) {
  publish(kRed, "max-age=60");
  get(thumbnail);
  get(url);
  clock->advance(59s);
  EXPECT_EQ(get(thumbnail), "memory RRRR");
  clock->advance(1s);
  const fs::path body = options.cacheDirectory / cacheFiles(".1").front();
  const std::uint64_t bodyId = FileSystem::system()->status(body)->id;
  publish(kRed, "max-age=600");
  EXPECT_EQ(get(thumbnail), "revalidated RRRR");
  EXPECT_EQ(get(url), "memory RRRR");
  EXPECT_EQ(loader().stats().decodes, 2);
  EXPECT_EQ(FileSystem::system()->status(body)->id, bodyId);
  restart();
  clock->advance(599s);
  EXPECT_EQ(get(thumbnail), "disk RRRR");
  EXPECT_EQ(get(url), "disk RRRR");
  EXPECT_EQ(server.requestCount(), 2);
}

TEST_F(HttpCachingTest, WithNoLifetimeItIsFreshForAWeekThenAsksByDate) {
  server.serve("/a", {solidPng(kRed), {{"Last-Modified", "Wed, 06 Nov 2024 12:00:00 GMT"}}});
  get(url);
  clock->advance(std::chrono::days(7) - 1ms);
  EXPECT_EQ(get(url), "memory RRRR");
  clock->advance(1ms);
  EXPECT_EQ(get(url), "revalidated RRRR");
}

TEST_F(HttpCachingTest, AResizedEntryIsRevalidatedAfterItsOriginalHasGone) {
  publish(kRed, "max-age=60");
  get(thumbnail);
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  clock->advance(60s);
  restart();
  // The second request shares a 304 that has no body to give it.
  loader().pause();
  load(thumbnail);
  load(Request(url).size(8, 8));
  loader().resume();
  EXPECT_THAT(results.waitFor(2), Each(testing::EndsWith("RRRR")));
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  clock->advance(60s);
  restart();
  EXPECT_EQ(get(thumbnail), "revalidated RRRR");
  restart();
  EXPECT_EQ(get(thumbnail), "disk RRRR");
}

TEST_F(HttpCachingTest, ANewOriginalReplacesEverySize) {
  publish(kRed, "max-age=60");
  get(thumbnail);
  publish(kBlue, "max-age=60");
  EXPECT_EQ(get(Request(url).cachePolicy(CachePolicy::Reload)), "network BBBB");
  EXPECT_EQ(server.lastHeader("If-None-Match"), "");
  EXPECT_EQ(loader().cache().usage(Tier::Resized).entries, 0);
  EXPECT_EQ(get(thumbnail), "disk BBBB");
}

TEST_F(HttpCachingTest, NoCacheAsksEveryTime) {
  publish(kRed, "no-cache");
  get(thumbnail);
  EXPECT_EQ(get(thumbnail), "revalidated RRRR");
  publish(kBlue, "no-cache");
  EXPECT_EQ(get(thumbnail), "network BBBB");
}

TEST_F(HttpCachingTest, NoStoreLeavesNothingUnlessTheRulesAreIgnored) {
  publish(kRed, "max-age=0");
  get(thumbnail);
  publish(kBlue, "no-store");
  EXPECT_EQ(get(thumbnail), "network BBBB");
  EXPECT_EQ(get(thumbnail), "network BBBB");
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
  EXPECT_EQ(loader().stats().bytesInMemory, 0);
  get(under(CachePolicy::IgnoreServerRules));
  restart();
  EXPECT_EQ(get(under(CachePolicy::IgnoreServerRules)), "disk BBBB stale");
  EXPECT_EQ(get(thumbnail), "network BBBB");
}

TEST_F(HttpCachingTest, CacheOnlyServesStaleAndNeverAsks) {
  publish(kRed, "max-age=60");
  EXPECT_EQ(get(under(CachePolicy::CacheOnly)), "not_cached");
  get(url);
  clock->advance(1h);
  EXPECT_EQ(get(under(CachePolicy::CacheOnly)), "disk RRRR stale");
  EXPECT_EQ(server.requestCount(), 1);
}

TEST_F(HttpCachingTest, StaleWhileRevalidateRefreshesBehindTheScenes) {
  publish(kRed, "max-age=60, stale-while-revalidate=60");
  get(thumbnail);
  publish(kBlue, "max-age=60");
  clock->advance(90s);
  loader().pause();
  EXPECT_EQ(get(thumbnail), "memory RRRR stale");
  EXPECT_EQ(get(thumbnail), "memory RRRR stale");
  ASSERT_THAT(loader().cache().flush(), Succeeds());
  EXPECT_EQ(get(thumbnail), "memory BBBB");
  EXPECT_EQ(server.requestCount(), 2);
}

TEST_F(HttpCachingTest, StaleThenRefreshShowsBothAndEndsOnce) {
  publish(kRed, "max-age=60");
  get(thumbnail);
  restart();
  publish(kBlue, "max-age=60");
  clock->advance(1h);
  const auto target = std::make_shared<RecordingTarget>();
  loader().load(under(CachePolicy::StaleThenRefresh), target);
  EXPECT_THAT(target->events.waitFor(3), ElementsAre("start none", "preview RRRR", "network BBBB"));
}

TEST_F(HttpCachingTest, WhenTheNetworkIsDownAStaleCopyServesUnlessForbidden) {
  const std::string lenient = fakeImage("lenient", kRed, {{"Cache-Control", "max-age=1"}});
  const std::string strict =
      fakeImage("strict", kRed, {{"Cache-Control", "max-age=1, must-revalidate"}});
  for (const std::string& image : {lenient, strict}) {
    get(image);
    fake->set(image, Error{ErrorKind::Network, "unplugged"});
  }
  clock->advance(1h);
  EXPECT_EQ(get(lenient), "memory RRRR stale");
  restart();
  EXPECT_EQ(get(lenient), "disk RRRR stale");
  EXPECT_EQ(get(strict), "network");
}

TEST_F(HttpCachingTest, StaleIfErrorCoversAServerFault) {
  publish(kRed, "max-age=1, stale-if-error=600");
  get(thumbnail);
  server.serve("/a", {"", {}, 500});
  clock->advance(1min);
  EXPECT_EQ(get(thumbnail), "memory RRRR stale");
  clock->advance(1h);
  EXPECT_EQ(get(thumbnail), "http");
}

TEST_F(HttpCachingTest, VaryAppliesInEveryTier) {
  server.serve("/a", {solidPng(kRed), {{"Vary", "Accept-Language, Accept"}}});
  const Request french = Request(thumbnail).header("Accept-Language", "fr");
  get(french);
  EXPECT_EQ(get(french), "memory RRRR");
  restart();
  EXPECT_EQ(get(french), "disk RRRR");
  server.serve("/a", {solidPng(kBlue), {{"Vary", "Accept-Language"}}});
  EXPECT_EQ(get(thumbnail), "network BBBB");
  EXPECT_EQ(get(Request(thumbnail).header("Referer", "elsewhere")), "memory BBBB");
}

TEST_F(HttpCachingTest, ARedirectsLifetimeAndTargetAreRespected) {
  const Headers sameTag{{"Cache-Control", "max-age=9999"}, {"ETag", "\"1\""}};
  server.serve("/red", {solidPng(kRed), sameTag});
  server.serve("/blue", {solidPng(kBlue), sameTag});
  server.serve("/a", {"", {{"Location", "red"}, {"Cache-Control", "max-age=60"}}, 302});
  get(url);
  clock->advance(60s);
  EXPECT_EQ(get(url), "revalidated RRRR");
  server.serve("/a", {"", {{"Location", "blue"}}, 302});
  clock->advance(60s);
  EXPECT_EQ(get(url), "network BBBB");
}

TEST_F(HttpCachingTest, TheCallersCacheControlHoldsInEveryTier) {
  const std::tuple<const char*, std::chrono::seconds, const char*> cases[] = {
      {"max-age=30", 20s, "TIER RRRR"},
      {"max-age=10", 20s, "revalidated RRRR"},
      {"min-fresh=50", 20s, "revalidated RRRR"},
      {"no-cache", 0s, "revalidated RRRR"},
      {"no-store", 0s, "network RRRR"},
      {"max-stale=30", 80s, "TIER RRRR stale"},
      {"max-stale=10", 80s, "revalidated RRRR"},
      {"only-if-cached", 80s, "not_cached"},
      {"only-if-cached, max-stale", 99h, "TIER RRRR stale"}};
  for (const auto& [directives, age, outcome] : cases) {
    for (const Request& request : {Request(url), thumbnail}) {
      for (const std::string tier : {"memory", "disk"}) {
        publish(kRed, "max-age=60");
        get(Request(request).cachePolicy(CachePolicy::Reload));
        if (tier == "disk") restart();
        clock->advance(age);
        std::string expected = outcome;
        if (expected.starts_with("TIER")) expected.replace(0, 4, tier);
        EXPECT_EQ(get(Request(request).header("Cache-Control", directives)), expected)
            << directives;
      }
    }
  }
  restart();
  options.http.headers = {{"Cache-Control", "no-cache"}};
  get(url);
  EXPECT_EQ(get(url), "revalidated RRRR");
  get(Request(server.serve("/secret", {solidPng(kRed)})).header("Cache-Control", "no-store"));
  EXPECT_FALSE(loader().cache().contains(server.url("/secret")));
}

TEST_F(HttpCachingTest, A404IsRememberedBrieflyAndATimeoutNever) {
  EXPECT_EQ(loader().get(url).error().httpStatus, 404);
  publish(kRed, "max-age=60");
  EXPECT_THAT(loader().get(thumbnail), FailsWith(ErrorKind::Http, "404: " + url));
  EXPECT_EQ(server.requestCount(), 1);
  clock->advance(30s);
  EXPECT_EQ(get(url), "network RRRR");

  fake->set("fake:slow", Error{ErrorKind::Timeout, "slow"});
  EXPECT_EQ(get("fake:slow"), "timeout");
  EXPECT_EQ(get(fakeImage("slow", kRed)), "network RRRR");
}

TEST_F(HttpCachingTest, TheBytesDecideAndOnlyImagesAreKept) {
  server.serve("/a", {"<!DOCTYPE html><title>Sign in</title>", {{"Content-Type", "image/png"}}});
  EXPECT_THAT(loader().get(url), FailsWith(ErrorKind::Unsupported, "HTML"));
  server.serve("/a", {solidPng(kRed).substr(0, 60)});
  EXPECT_EQ(get(url), "corrupt");
  restart();
  EXPECT_THAT(cacheFiles(""), IsEmpty());
  server.serve("/a", {solidPng(kRed),
                      {{"Content-Type", "video/mp4; charset=x"}, {"Content-Encoding", "UTF-8"}}});
  EXPECT_EQ(get(url), "network RRRR");
}

}  // namespace
}  // namespace triptych::test
