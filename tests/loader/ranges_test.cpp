// Reading by ranges, shown with cameras' raw files, which need no FFmpeg.

#include "tests/support/containers.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/range_server.h"
#include "tests/support/spy_file_system.h"

namespace triptych::test {
namespace {

/// A JPEG of 600 KB whose pixels come last, so that it reaches past the start of a download.
std::string paddedJpeg(Pixel color) {
  std::string file = makeJpeg(solid({320, 240}, color));
  for (int count = 0; count < 10; ++count)
    file.insert(2, "\xff\xfe" + bigEndian(60'002, 2) + std::string(60'000, 'x'));
  return file;
}

std::string largeRaw(Pixel color, std::string_view format = "nef") {
  const std::string file =
      makeCameraRaw(format, makeJpeg(solid({80, 60}, color)), paddedJpeg(color), 1, true);
  return file + isoBox("free", std::string(4 * kMebibyte, '\1'));
}

bool isRanged(const Conversation& talk) { return !talk.header("Range").empty(); }

class RangesTest : public LoaderFixture {
 protected:
  const std::string red = largeRaw(kRed), blue = largeRaw(kBlue);
};

TEST_F(RangesTest, EachMakeOfRawFileGivesThePixelsOfTheWholeFromAPartOfIt) {
  for (const char* format : kRawFormats) {
    SCOPED_TRACE(format);
    const std::string file = largeRaw(kGreen, format);
    const RangeServer server({.body = file});
    writeFile(scratch / format, file);
    for (Request request : {Request(server.url()), Request::fromFile(scratch / format)}) {
      for (const int side : {40, 1000}) {
        const Image image = loader().get(request.size(side, side)).value();
        const DecodedImage whole = decodeText(file, {Size{side, side}}).value();
        EXPECT_EQ(largestDifference(*image.bitmap, *whole.bitmap), 0);
        EXPECT_EQ(image.original.format, format);
        EXPECT_FALSE(image.original.partial || image.original.duration);
      }
    }
    EXPECT_THAT(server.requestCount(), testing::AllOf(testing::Ge(2), testing::Le(3)));
    EXPECT_LT(server.bytesByRanges, kMebibyte);
  }
}

TEST_F(RangesTest, AnOrdinaryImageTakesOnePlainRequest) {
  options.media = true;
  const RangeServer server({.body = solidPng(kRed) + std::string(3 * kMebibyte, '\0')});
  EXPECT_EQ(get(server.url()), "network RRRR");
  EXPECT_THAT(server.ranges.items(), ElementsAre(""));
}

TEST_F(RangesTest, ARestartAndAnotherSizeAskNothing) {
  const RangeServer server({.body = red});
  ASSERT_EQ(get(Request(server.url()).size(32, 32)), "network RRRR");
  const int asked = server.requestCount();
  restart();
  EXPECT_TRUE(loader().cache().contains(server.url()));
  EXPECT_EQ(get(Request(server.url()).size(32, 32)), "disk RRRR");
  EXPECT_EQ(get(server.url()), "disk RRRR");
  EXPECT_EQ(server.requestCount(), asked);
  EXPECT_EQ(loader().cache().verify(), 2);
  EXPECT_TRUE(loader().cache().evict(server.url()));
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(RangesTest, APrefetchKeepsOnlyThePart) {
  const RangeServer server({.body = red});
  std::promise<Result<void>> done;
  loader().prefetch(server.url(), PrefetchTo::Disk,
                    [&](const Result<void>& end) { done.set_value(end); });
  ASSERT_THAT(done.get_future().get(), Succeeds());
  EXPECT_EQ(get(Request(server.url()).cachePolicy(CachePolicy::CacheOnly)), "disk RRRR");
  EXPECT_LT(loader().cache().usage(Tier::Http).bytes, kMebibyte);
}

TEST_F(RangesTest, AStaleOneIsRevalidatedAndANewVersionReplacesEverySize) {
  RangeServer server({.body = red});
  ASSERT_EQ(get(Request(server.url()).size(32, 32)), "network RRRR");
  const int asked = server.requestCount();
  restart();
  clock->advance(2min);
  EXPECT_EQ(get(server.url()), "revalidated RRRR");
  EXPECT_EQ(server.requestCount(), asked + 1);

  server.set({.body = blue, .tag = "\"2\""});
  EXPECT_EQ(get(Request(server.url()).cachePolicy(CachePolicy::Revalidate)), "network BBBB");
  EXPECT_EQ(get(Request(server.url()).size(32, 32)), "disk BBBB");
}

TEST_F(RangesTest, NoStoreKeepsNoPart) {
  const RangeServer server({.body = red, .headers = "Cache-Control: no-store\r\n"});
  EXPECT_EQ(get(server.url()), "network RRRR");
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(RangesTest, BytesAreAlwaysAllOfIt) {
  const RangeServer server({.body = red});
  ASSERT_EQ(get(server.url()), "network RRRR");
  EXPECT_THAT(loader().getBytes(Request(server.url()).cachePolicy(CachePolicy::CacheOnly)),
              FailsWith(ErrorKind::NotCached));
  EXPECT_TRUE(asText(*loader().getBytes(server.url()).value().bytes) == red);
  const int asked = server.requestCount();
  EXPECT_EQ(get(Request(server.url()).size(8, 8)), "disk RRRR");
  EXPECT_EQ(server.requestCount(), asked);
}

TEST_F(RangesTest, BytesDoNotWaitForPartsThatAreUnderWay) {
  Gate gate;
  const RangeServer server({.body = red}, [&](const Conversation& talk) {
    if (isRanged(talk)) gate.pass();
    return false;
  });
  load(server.url());
  gate.arrivals.waitFor();
  const Result<EncodedImage> all = loader().getBytes(server.url());
  gate.open();
  EXPECT_TRUE(all && asText(*all->bytes) == red);
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
}

TEST_F(RangesTest, ThePictureAndTheBytesShareOneRequest) {
  const RangeServer server({.body = red});
  loader().pause();
  load(server.url());
  loader().loadBytes(server.url(), [&](const Result<EncodedImage>& all) {
    results.add(all && asText(*all->bytes) == red ? "all" : "not all");
  });
  settle();
  loader().resume();
  EXPECT_THAT(results.waitFor(2), UnorderedElementsAre("network RRRR", "all"));
  EXPECT_THAT(server.ranges.items(), ElementsAre(""));
}

TEST_F(RangesTest, TheLimitIsOnWhatIsRead) {
  const RangeServer server({.body = red, .headers = "Accept-Ranges: bytes\r\n"});
  writeFile(scratch / "a.nef", red);
  options.diskCacheBytes = 0;
  options.maxBodyBytes = kMebibyte;
  for (const Request& request : {Request(server.url()), Request::fromFile(scratch / "a.nef")}) {
    EXPECT_THAT(loader().get(request), Succeeds());
    EXPECT_THAT(loader().getBytes(request), FailsWith(ErrorKind::TooLarge));
  }
  restart();
  options.maxBodyBytes = 500'000;
  for (const Request& request : {Request(server.url()), Request::fromFile(scratch / "a.nef")})
    EXPECT_THAT(loader().get(request), FailsWith(ErrorKind::TooLarge, "500000 bytes"));
}

TEST_F(RangesTest, AFileThatChangesOnTheWayIsNeverMixed) {
  for (const bool heedsIfRange : {true, false}) {
    std::optional<RangeServer> server;
    server.emplace(RangeServer::Setup{.body = red}, [&](const Conversation& talk) {
      if (isRanged(talk)) server->set({.body = blue, .tag = "\"2\"", .heedsIfRange = heedsIfRange});
      return false;
    });
    // The small preview is in the start of the old file, and the large one is not.
    for (const int side : {40, 1000})
      EXPECT_THAT(get(Request(server->url()).size(side, side)), testing::EndsWith("BBBB"));
  }
}

TEST_F(RangesTest, OneThatNeverStopsChangingIsTakenFromOneResponse) {
  std::optional<RangeServer> server;
  server.emplace(RangeServer::Setup{}, [&](const Conversation& talk) {
    server->set({.body = talk.number % 2 == 0 ? red : blue, .tag = concat('"', talk.number, '"')});
    return false;
  });
  const std::string large = get(server->url());
  EXPECT_EQ(get(Request(server->url()).size(40, 40)).back(), large.back());
  EXPECT_THAT(large, testing::AnyOf("network RRRR", "network BBBB"));
  EXPECT_LE(server->requestCount(), 4);
}

TEST_F(RangesTest, ServersWithoutRangesOrValidatorsAreReadFromTheStart) {
  const RangeServer::Setup setups[] = {{.body = red, .hasRanges = false},
                                       {.body = red, .tag = ""},
                                       {.body = red, .tag = "W/\"1\""},
                                       {.body = red, .headers = "Accept-Ranges: none\r\n"}};
  for (const RangeServer::Setup& setup : setups) {
    const RangeServer server(setup);
    const std::uint64_t before = loader().stats().bytesDownloaded;
    EXPECT_EQ(get(server.url()), "network RRRR");
    EXPECT_EQ(server.bytesByRanges, 0);
    EXPECT_EQ(server.requestCount(), 2);
    EXPECT_LT(loader().stats().bytesDownloaded - before, red.size());
  }
}

TEST_F(RangesTest, AWeakTagIsHeldToItsDate) {
  const RangeServer server({.body = red,
                            .tag = "W/\"1\"",
                            .headers = "Last-Modified: Mon, 01 Jan 2024 00:00:00 GMT\r\n"},
                           [&](const Conversation& talk) {
                             EXPECT_EQ(talk.header("If-Range"), "");
                             return false;
                           });
  EXPECT_EQ(get(server.url()), "network RRRR");
  EXPECT_GT(server.bytesByRanges, 0);
}

TEST_F(RangesTest, AWrongAnswerToARangeIsNeverUsed) {
  const std::string junk(100'000, '\xee'), total = concat('/', red.size(), "\r\n");
  const std::pair<int, std::string> answers[] = {
      {206, "Content-Range: bytes 2000000-2099999" + total},
      {200, "Content-Range: bytes 2000000-2099999" + total},
      {206, "Content-Range: bytes 200000-299999/9000000\r\n"},
      {206, "ETag: \"2\"\r\nContent-Range: bytes 200000-299999" + total},
      {206, "Content-Type: multipart/byteranges\r\n"},
      {416, ""},
      {501, ""}};
  for (const auto& answer : answers) {
    const RangeServer server({.body = red}, [&](const Conversation& talk) {
      if (isRanged(talk)) talk.respond(answer.first, junk, answer.second);
      return isRanged(talk);
    });
    EXPECT_EQ(get(server.url()), "network RRRR") << answer.first << ' ' << answer.second;
  }
}

TEST_F(RangesTest, ACutRangeIsTriedAgainAndAFailureIsReported) {
  std::atomic<int> status = 0;
  const RangeServer server({.body = red}, [&](const Conversation& talk) {
    if (!isRanged(talk) || (talk.number != 1 && status == 0)) return false;
    if (status != 0) return talk.respond(status, ""), true;
    const std::size_t first = std::stoull(talk.header("Range").substr(6));
    talk.sendHead(206, concat("Content-Range: bytes ", first, '-', first + 199'999, '/', red.size(),
                              "\r\nContent-Length: 200000\r\n"));
    talk.send(std::string_view(red).substr(first, 100'000));
    return talk.hangUp(), true;
  });
  EXPECT_EQ(get(server.url()), "network RRRR");
  status = 403;
  EXPECT_THAT(loader().get(server.url() + "?other"), FailsWith(ErrorKind::Http, "403"));
}

TEST_F(RangesTest, AFileThatBecomesAnOrdinaryImageIsLoadedAsOne) {
  std::optional<RangeServer> server;
  server.emplace(RangeServer::Setup{.body = red}, [&](const Conversation& talk) {
    if (isRanged(talk)) server->set({.body = solidPng(kBlue), .tag = "\"2\""});
    return false;
  });
  EXPECT_EQ(get(server->url()), "network BBBB");
}

TEST_F(RangesTest, RangesCarryTheCredentialsOnlyWhereTheFirstRequestDid) {
  SharedList<std::string> seen;
  const RangeServer files({.body = red}, [&](const Conversation& talk) {
    seen.add(talk.header("Authorization"));
    return false;
  });
  const ScriptedServer front([&](const Conversation& talk) {
    talk.respond(302, "", "Location: " + files.url() + "\r\n");
  });
  const TokenSource token = [](std::string_view, const std::stop_token&) { return "Bearer a"; };
  EXPECT_EQ(get(Request(front.url()).token("me", token)), "network RRRR");
  EXPECT_EQ(front.requests.value(), 1);
  const std::size_t redirected = seen.items().size();
  EXPECT_THAT(seen.items(), Each(""));
  EXPECT_EQ(get(Request(files.url()).token("me", token)), "network RRRR");
  EXPECT_EQ(std::ranges::count(seen.items(), "Bearer a"), redirected);
  EXPECT_FALSE(loader().cache().contains(files.url()));
}

TEST_F(RangesTest, WaitingForARangeHoldsNoDecoderAndCancellingHangsUp) {
  options.decodeThreads = 1;
  Counter asked, hungUp;
  const RangeServer server({.body = red}, [&](const Conversation& talk) {
    if (!isRanged(talk)) return false;
    asked.add();
    if (talk.stall()) hungUp.add();
    return true;
  });
  LoadHandle handle = load(server.url());
  asked.waitFor();
  EXPECT_EQ(get(fakeImage("other", kGreen)), "network GGGG");
  handle.cancel();
  hungUp.waitFor();
  EXPECT_THAT(cacheFiles(".1"), SizeIs(1));
}

TEST_F(RangesTest, ARangeWaitsBehindMoreUrgentLoads) {
  options.http.maxDownloads = 1;
  Gate gate;
  SharedList<std::string> order;
  const RangeServer server({.body = red}, [&](const Conversation& talk) {
    if (talk.number == 0) gate.pass();
    order.add(isRanged(talk) ? "range" : talk.target);
    if (talk.target != "/file") talk.respond(200, solidPng(kGreen));
    return talk.target != "/file";
  });
  load(Request(server.url()).priority(Priority::Low));
  gate.arrivals.waitFor();
  for (const char* name : {"1", "2", "3"})
    load(Request(server.url() + name).priority(Priority::High));
  settle();
  gate.open();
  results.waitFor(4);
  std::vector<std::string> first = order.items();
  first.resize(5);
  EXPECT_THAT(first, ElementsAre("/file", "/file1", "/file2", "/file3", "range"));
}

TEST_F(RangesTest, ManyAtOnceGetByWithLittleMemory) {
  options.backlogBytes = 400'000;
  options.http.maxDownloads = 3;
  for (const bool hasRanges : {true, false}) {
    const RangeServer server({.body = red, .hasRanges = hasRanges});
    for (int index = 0; index < 8; ++index)
      load(Request(concat(server.url(), '?', index)).priority(static_cast<Priority>(index % 4)));
    EXPECT_THAT(results.waitFor(hasRanges ? 8 : 16), Each("network RRRR"));
  }
}

TEST_F(RangesTest, WhatIsEvictedOnTheWayIsNotKept) {
  const RangeServer server({.body = red}, [&](const Conversation& talk) {
    if (isRanged(talk)) loader().cache().evict(concat("http://", talk.header("Host"), "/file"));
    return false;
  });
  EXPECT_EQ(get(server.url()), "network RRRR");
  EXPECT_FALSE(loader().cache().contains(server.url()));
}

TEST_F(RangesTest, ADecoderOfTheProgramsOwnGetsTheWholeFile) {
  struct Measuring : Decoder {
    bool recognizes(ByteView data) const override { return data[0] == 'M' || data[0] == 'I'; }
    std::unique_ptr<ImageReader> open(ByteView data, const DecodeLimits&) const override {
      throw DecodeError(concat(data.size(), " bytes"));
    }
  };
  options.decoders = {std::make_shared<Measuring>()};
  const RangeServer server({.body = red});
  writeFile(scratch / "a.nef", red);
  for (const Request& request : {Request(server.url()), Request::fromFile(scratch / "a.nef")})
    EXPECT_THAT(loader().get(request), FailsWith(ErrorKind::Corrupt, concat(red.size(), " bytes")));
}

TEST_F(RangesTest, APlainFetcherIsAskedOnce) {
  fake->set("fake:raw", responseOf(red, {{"ETag", "\"1\""}}));
  EXPECT_EQ(get("fake:raw"), "network RRRR");
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

TEST_F(RangesTest, AFailureToReadIsNotTakenForDamage) {
  writeFile(scratch / "a.nef", red);
  options.diskCacheBytes = 0;
  for (int failing = 2; failing <= 3; ++failing) {
    options.fileSystem = std::make_shared<SpyFileSystem>(
        [failing, reads = 0](std::string_view operation, const fs::path&) mutable {
          if (operation == "read" && ++reads == failing) throwErrno(std::errc::io_error);
        });
    restart();
    EXPECT_THAT(loader().get(Request::fromFile(scratch / "a.nef")), FailsWith(ErrorKind::Io));
  }
}

}  // namespace
}  // namespace triptych::test
