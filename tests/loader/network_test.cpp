#include <regex>

#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

class NetworkTest : public LoaderFixture {
 protected:
  /// Answers a Range request for `picture`, or with all of it.
  void respondInRange(const Conversation& talk, std::string_view headers, int status = 206) {
    const std::string range = talk.header("Range");
    ranges.add(concat(range, ' ', talk.header("If-Range")));
    if (range.empty()) return talk.respond(200, picture, headers);
    const std::size_t start = std::stoul(range.substr(6));
    talk.respond(status, picture.substr(start),
                 concat(headers, "Content-Range: bytes ", start, '-', picture.size() - 1, '/',
                        picture.size(), "\r\n"));
  }

  /// Sends the start of a body, and hangs up. Qt would ask again by itself if both came at once.
  void cutAfter(const Conversation& talk, std::string_view body, std::size_t length) {
    const auto received = [this] { return isOnLibcurl() ? 0 : loader().stats().bytesDownloaded; };
    const std::uint64_t before = received();
    talk.respondInPart(body, length, kTag);
    while (!isOnLibcurl() && received() < before + length && !talk.stall(1ms)) continue;
    talk.hangUp();
  }

  /// Even then Qt may repeat the first request, and drop the answer.
  void expectRanges(const std::vector<std::string>& expected) const {
    EXPECT_THAT(ranges.items(),
                testing::Conditional(isOnLibcurl(), testing::ElementsAreArray(expected),
                                     testing::IsSupersetOf(expected)));
  }

  void expectNothingCached() {
    restart();
    EXPECT_THAT(cacheFiles(".1"), IsEmpty());
    EXPECT_THAT(cacheFiles(".tmp"), IsEmpty());
  }

  static constexpr std::string_view kTag = "ETag: \"v1\"\r\n";
  const std::string picture = makeJpeg(quadrants({256, 256}));
  SharedList<std::string> ranges;
};

TEST_F(NetworkTest, SendsWhatABrowserWouldOverOneConnection) {
  SharedList<std::string> seen;
  const ScriptedServer server([&](const Conversation& talk) {
    seen.add(concat(talk.target, ' ', talk.header("X-A"), ' ', talk.header("Accept-Encoding")));
    // As version 0.1 sent it, since stored entries may vary by it.
    EXPECT_TRUE(std::regex_match(talk.header("Accept"),
                                 std::regex("(image/avif,)?(image/webp,)?image/jpeg,image/"
                                            "png,(image/gif,)?image/bmp,\\*/\\*;q=0.1")))
        << talk.header("Accept");
    // Qt 6.4 takes an interim response for the final one.
    if (isOnLibcurl()) talk.sendHead(103, "Link: </x>\r\nCache-Control: no-store\r\n");
    talk.respond(200, picture);
  });
  options.http.headers = {{"X-A", "loader"}, {"Accept-Encoding", "br"}};
  get(server.url("/é |;%20?q=é b"));
  get(Request(server.url()).header("x-a", "request"));
  EXPECT_THAT(seen.items(),
              ElementsAre("/%C3%A9%20%7C;%20?q=%C3%A9%20b loader gzip", "/image request gzip"));
  EXPECT_EQ(server.connections.value(), 1);
  EXPECT_THAT(cacheFiles(".1"), SizeIs(2));
}

TEST_F(NetworkTest, RetriesTwiceAndWaitsAsTold) {
  const ScriptedServer server([&](const Conversation& talk) {
    // After a hang-up Qt would ask again by itself.
    if (talk.number == 0) return isOnLibcurl() ? talk.hangUp() : talk.respond(500, "");
    talk.number == 1 ? talk.respond(429, "", "Retry-After: 7\r\n")
                     : talk.respond(talk.number == 2 ? 200 : 503, picture);
  });
  EXPECT_EQ(get(server.url()), "network RGBW");
  EXPECT_THAT(clock->waits.items(),
              ElementsAre(testing::AllOf(testing::Ge(125ms), testing::Le(250ms)), 7s));
  EXPECT_THAT(loader().get(server.url("/other")), FailsWith(ErrorKind::Http, "503"));
  EXPECT_EQ(server.requests.value(), 6);
}

TEST_F(NetworkTest, RetryAfterHoldsThatHostAndNoOther) {
  struct RealWaits : Clock {
    std::chrono::milliseconds beginWait(std::chrono::milliseconds delay) override {
      begun.add();
      return delay;
    }
    Counter begun;
  };
  const auto waits = std::make_shared<RealWaits>();
  options.clock = waits;
  const ScriptedServer busy(
      [](const Conversation& talk) { talk.respond(503, "", "Retry-After: 30\r\n"); });
  const ScriptedServer other([&](const Conversation& talk) { talk.respond(200, picture); });
  load(busy.url("/1"));
  waits->begun.waitFor();
  load(busy.url("/2"));
  EXPECT_EQ(get(other.url()), "network RGBW");
  EXPECT_EQ(loader().stats().requests, 2);
}

TEST_F(NetworkTest, ACutBodyIsAnErrorHoweverItWasFramed) {
  const std::string packed = deflated(picture);
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.target == "/length") talk.respondInPart(picture, picture.size() - 1);
    if (talk.target == "/close")
      talk.sendHead(200, "") && talk.send(picture.substr(0, picture.size() - 300));
    if (talk.target == "/chunks")
      talk.sendHead(200, "Transfer-Encoding: chunked\r\n") &&
          talk.send(isOnLibcurl() ? "3\r\nabc\r\n" : "100\r\n" + picture.substr(0, 256) + "\r\n");
    if (talk.target == "/gzip")
      talk.respond(200, packed.substr(0, packed.size() - 1), "Content-Encoding: gzip\r\n");
    talk.hangUp();
  });
  for (const char* path : {"/length", "/chunks", "/gzip"})
    EXPECT_EQ(get(server.url(path)), "network") << path;
  EXPECT_THAT(loader().get(server.url("/close")), FailsWith(ErrorKind::Network, "cut short"));
  expectNothingCached();
}

TEST_F(NetworkTest, ADecodersWordsDoNotMakeAWholeBodyACutOne) {
  ONLY_ON_LIBCURL(kQtAsksAgain);
  const ScriptedServer server([&](const Conversation& talk) {
    talk.sendHead(200, "") && talk.send(picture);
    talk.hangUp();
  });
  const Transformation failing{
      "failing", [](const Bitmap&) -> Bitmap { throw DecodeError("the meeting was cut short"); }};
  EXPECT_EQ(get(Request(server.url()).transform(failing)), "corrupt");
  EXPECT_EQ(server.requests.value(), 1);
}

TEST_F(NetworkTest, ADroppedDownloadResumes) {
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.number > 0) return respondInRange(talk, kTag);
    cutAfter(talk, picture, 1000);
  });
  EXPECT_EQ(get(server.url()), "network RGBW");
  expectRanges({"bytes=1000- \"v1\""});
  EXPECT_EQ(loader().stats().bytesDownloaded, picture.size());
  EXPECT_EQ(asText(*loader().getBytes(server.url())->bytes), picture);
}

TEST_F(NetworkTest, ARangeThatComesAsA200IsNotTakenForTheWholeBody) {
  for (const std::string_view laterTag : {kTag, std::string_view("ETag: \"v2\"\r\n")}) {
    const ScriptedServer server([&](const Conversation& talk) {
      if (talk.number > 0) return respondInRange(talk, laterTag, 200);
      cutAfter(talk, picture, 1000);
    });
    EXPECT_EQ(get(server.url(concat('/', ranges.items().size()))), "network RGBW");
  }
  expectRanges({"bytes=1000- \"v1\"", "bytes=1000- \"v1\"", " "});
}

TEST_F(NetworkTest, ACancelledDownloadResumes) {
  Counter hangUps;
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.number > 0) return respondInRange(talk, kTag);
    talk.respondInPart(picture, 1000, kTag);
    talk.stall();
    hangUps.add();
  });
  const auto target = std::make_shared<RecordingTarget>();
  const LoadHandle handle = loader().load(server.url(), target);
  const Progress progress = target->progress.waitFor(1).front();
  EXPECT_EQ(progress.total, picture.size());
  EXPECT_TRUE(handle.cancel());
  hangUps.waitFor();
  loader().load(server.url(), target);
  EXPECT_EQ(target->events.waitFor(3).back(), "network RGBW");
  EXPECT_THAT(ranges.items(), ElementsAre(concat("bytes=", progress.received, "- \"v1\"")));
  EXPECT_EQ(target->progress.items().back().received, picture.size());
}

TEST_F(NetworkTest, BytesOfTwoVersionsAreNeverJoinedEvenIfTheServerIgnoresIfRange) {
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.number > 0) return respondInRange(talk, "ETag: \"v2\"\r\n");
    cutAfter(talk, std::string(picture.size(), 'x'), 1000);
  });
  EXPECT_EQ(asText(*loader().getBytes(server.url())->bytes), picture);
  expectRanges({"bytes=1000- \"v1\"", " "});
}

TEST_F(NetworkTest, SizeLimitsEndADownloadEarly) {
  options.maxBodyBytes = 1 << 20;
  const std::string bomb = deflated(std::string(2 << 20, '\0'));
  const ScriptedServer server([&](const Conversation& talk) {
    if (talk.target == "/declared") talk.sendHead(200, "Content-Length: 99999999999\r\n");
    if (talk.target == "/bomb")
      talk.respond(200, bomb, "Content-Encoding: gzip\r\nConnection: close\r\n");
    if (talk.target == "/line")
      talk.sendHead(200, concat("X: ", std::string(200'000, 'x'), "\r\n"));
    const bool endless = talk.target == "/body" || talk.target == "/headers";
    if (endless)
      talk.send(talk.target == "/body" ? "HTTP/1.1 200 OK\r\n\r\n" : "HTTP/1.1 200 OK\r\n");
    for (int round = 0;
         endless && round < 1000 && talk.send(concat("X: ", std::string(9000, 'x'), "\r\n"));)
      ++round;
    talk.stall();
  });
  std::vector paths{"/declared", "/bomb", "/body"};
  // Qt shows nothing of a head until it is whole.
  if (isOnLibcurl()) paths.insert(paths.end(), {"/line", "/headers"});
  for (const char* path : paths) EXPECT_EQ(get(server.url(path)), "too_large") << path;
  EXPECT_EQ(server.requests.value(), paths.size());
  expectNothingCached();
}

TEST_F(NetworkTest, SilenceAndTricklingBothTimeOut) {
  const ScriptedServer server([&](const Conversation& talk) {
    talk.respondInPart(picture, 1);
    for (int round = 0; talk.target == "/trickle" && round < 1000 && !talk.stall(10ms); ++round)
      talk.send("x");
    talk.stall();
  });
  options.http.stallTimeout = 30ms;
  EXPECT_THAT(loader().get(server.url("/silent")), FailsWith(ErrorKind::Timeout, "sent nothing"));
  restart();
  options.http.stallTimeout = 30s;
  options.http.totalTimeout = 100ms;
  EXPECT_THAT(loader().get(server.url("/trickle")),
              FailsWith(ErrorKind::Timeout, "more than 100 ms"));
}

TEST_F(NetworkTest, RedirectsAreBoundedAndGoOnlyToHttp) {
  const ScriptedServer server([](const Conversation& talk) {
    talk.respond(
        307, "",
        concat("Location: ", talk.target == "/loop" ? "/loop" : talk.target.substr(1), "\r\n"));
  });
  EXPECT_THAT(loader().get(server.url("/loop")), FailsWith(ErrorKind::Http, "20 redirects"));
  EXPECT_EQ(server.requests.value(), 21);
  writeFile(scratch / "a.png", solidPng(kRed));
  for (const std::string& location :
       {"file://" + (scratch / "a.png").string(), fakeImage("a", kRed), std::string("data:,x")}) {
    EXPECT_EQ(get(server.url('/' + location)), "blocked");
  }
}

TEST_F(NetworkTest, TheGuardJudgesTheAddressAtEveryHop) {
  ONLY_ON_LIBCURL("the guard is refused on any other network");
  const ScriptedServer inner([&](const Conversation& talk) { talk.respond(200, picture); });
  const ScriptedServer outer(
      [&](const Conversation& talk) {
        talk.respond(302, "", concat("Location: ", inner.url(), "\r\n"));
      },
      "127.0.0.2");
  options.http.blockPrivateAddresses = true;
  options.http.allowedAddresses = {"127.0.0.2"};
  for (const char* host : {"127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"}) {
    EXPECT_EQ(get(concat("http://", host, ':', inner.port(), '/')), "blocked") << host;
  }
  EXPECT_EQ(get(outer.url()), "blocked");
  EXPECT_EQ(outer.requests.value(), 1);
  EXPECT_EQ(inner.connections.value(), 0);
}

TEST_F(NetworkTest, AProxyGetsPunycodeAndUnderTheGuardNoPrivateLiteral) {
  ONLY_ON_LIBCURL("the guard is refused on any other network");
  SharedList<std::string> targets;
  const ScriptedServer proxy([&](const Conversation& talk) {
    targets.add(talk.target);
    talk.respond(200, picture);
  });
  options.http.proxy = proxy.url("");
  options.http.blockPrivateAddresses = true;
  EXPECT_EQ(get("http://bücher.invalid/a"), "network RGBW");
  EXPECT_EQ(get(proxy.url()), "blocked");
  EXPECT_THAT(targets.items(), ElementsAre("http://xn--bcher-kva.invalid/a"));
}

TEST_F(NetworkTest, LimitsHoldAndStalledConnectionsDelayNoDiskHit) {
  const std::string cached = fakeImage("cached", kRed);
  get(cached);
  restart();
  options.http.maxConnectionsPerHost = 2;
  options.http.maxDownloads = 3;
  const ScriptedServer first([](const Conversation& talk) { talk.stall(); });
  const ScriptedServer second([](const Conversation& talk) { talk.stall(); });
  for (int index = 0; index < 5; ++index) load(first.url(concat('/', index)));
  first.requests.waitFor(2);
  for (int index = 0; index < 5; ++index) load(second.url(concat('/', index)));
  second.requests.waitFor(1);
  load(cached);
  EXPECT_THAT(results.waitFor(1), ElementsAre("disk RRRR"));
  EXPECT_EQ(loader().stats().requests, 3);
}

TEST_F(NetworkTest, AProgressiveJpegIsPreviewedOnRequestAndNeverCachedSo) {
  const std::string progressive = makeJpeg(quadrants({256, 256}), {.progressive = true});
  const std::size_t arrived = progressive.rfind("\xff\xda") + 11;  // Just inside the last scan.
  Gate rest;
  const ScriptedServer server([&](const Conversation& talk) {
    talk.respondInPart(progressive, arrived);
    rest.pass();
    talk.send(progressive.substr(arrived));
  });
  options.previewInterval = 0ms;
  const auto watching = std::make_shared<RecordingTarget>();
  const auto waiting = std::make_shared<RecordingTarget>();
  const Request request = Request(server.url()).size(64, 64);
  loader().load(Request(request).progressivePreviews(), watching);
  loader().load(request, waiting);
  EXPECT_THAT(watching->events.waitFor(2), ElementsAre("start none", "preview RGBW"));
  EXPECT_FALSE(loader().cache().contains(request));
  rest.open();
  EXPECT_THAT(waiting->events.waitFor(2), ElementsAre("start none", "network RGBW"));
}

}  // namespace
}  // namespace triptych::test
