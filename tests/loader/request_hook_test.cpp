#include "loader/http/header_fields.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

class RequestHookTest : public LoaderFixture {
 protected:
  RequestHookTest() { options.fetchers["https"] = fake; }

  /// A CDN that is told the width.
  void askForWidths() {
    options.onRequest = [](Request& request) {
      if (const std::optional<Size> box = request.rendition().box)
        request.url(concat(request.getUrl(), "?w=", box->width));
    };
    serveWidths(kRed);
  }
  void serveWidths(Pixel color) {
    for (const int side : {16, 32})
      fake->set(concat(photo, "?w=", side), responseOf(solidPng(color, {side, side})));
  }
  std::vector<std::string> sent(std::string_view header = "") const {
    std::vector<std::string> lines;
    for (const FetchRequest& request : fake->requests())
      lines.push_back(request.url + detail::joinedHeader(request.headers, header));
    return lines;
  }

  const std::string photo = "https://cdn.test/photo";
  const Request small = Request(photo).size(16, 16), large = Request(photo).size(32, 32);
};

TEST_F(RequestHookTest, GivesOneHostItsTokenHoweverTheUrlIsSpelt) {
  options.onRequest = [](Request& request) {
    if (request.getUrl().starts_with("https://api.test/")) request.header("X-Token", " secret");
  };
  for (const char* url :
       {"API.test:443/a#b", "https://api.test@evil.test/", "https://evil.test\\@api.test/"})
    get(url);
  EXPECT_THAT(sent("X-Token"), ElementsAre("https://api.test/a secret", "https://evil.test/",
                                           "https://evil.test/@api.test/"));
}

TEST_F(RequestHookTest, SeesEveryWayToLoadAndToAskTheCache) {
  const std::string red = fakeImage("red", kRed);
  options.onRequest = [&](Request& request) { request.url(red); };
  ImageCache& cache = loader().cache();
  EXPECT_EQ(get("a"), "network RRRR");
  load("b");
  const auto target = std::make_shared<RecordingTarget>();
  loader().load(Request::fromBytes({}), target);
  EXPECT_THAT(results.items(), ElementsAre("memory RRRR"));
  EXPECT_THAT(target->events.items(), ElementsAre("memory RRRR"));
  EXPECT_EQ(loader().getBytes("c")->source, Source::Disk);
  loader().loadBytes("d", [&](const auto& image) { results.add(image ? "bytes" : "failed"); });
  results.waitFor(2);
  loader().prefetch("e", PrefetchTo::Disk,
                    [&](const auto& done) { results.add(done ? "done" : "failed"); });
  EXPECT_THAT(results.waitFor(3), ElementsAre(_, "bytes", "done"));
  LoadAwaiter awaiter = loader().loadAsync("f");
  ASSERT_TRUE(awaiter.await_ready());
  EXPECT_EQ(summary(awaiter.await_resume()), "memory RRRR");
  EXPECT_EQ(ImagePoller(loader()).poll("g").state, PolledImage::State::Ready);
  EXPECT_TRUE(cache.peek("h") && cache.contains("i") && cache.evict("j"));
  EXPECT_THAT(cache.put("k", responseOf(solidPng(kBlue)).body), Succeeds());
  EXPECT_EQ(get(red), "disk BBBB");
  EXPECT_THAT(sent(), SizeIs(1));
}

TEST_F(RequestHookTest, SeesEachFallbackAndEachSizedUrlByItself) {
  options.onRequest = [](Request& request) {
    if (request.getUrl().starts_with("https://api.test/"))
      request.header("X-Token", concat(' ', request.rendition().box.value_or(Size()).width));
  };
  const Request set =
      Request::fromSizedUrls({{"https://api.test/s", 10}, {"https://cdn.test/l", 99}});
  get(Request(set).width(5).fallback("https://cdn.test/f").fallback("https://api.test/f"));
  get(Request(set).width(50));
  EXPECT_THAT(sent("X-Token"), ElementsAre("https://api.test/s 5", "https://cdn.test/f",
                                           "https://api.test/f 5", "https://cdn.test/l"));
}

TEST_F(RequestHookTest, TheKeyIsMadeFromWhatItLeaves) {
  options.onRequest = [](Request& request) {
    const std::string url = request.getUrl();
    request.url(url.substr(0, url.find('?')));
  };
  fake->set(photo, responseOf(solidPng(kRed)));
  EXPECT_EQ(get(Request(photo + "?from=mail").size(8, 8)), "network RRRR");
  EXPECT_EQ(get(Request(photo + "?from=chat").size(8, 8)), "memory RRRR");
  EXPECT_EQ(get(photo), "disk RRRR");
}

TEST_F(RequestHookTest, EvictingAUrlRemovesEveryWidthThatItBecame) {
  askForWidths();
  for (const char* key : {"", "avatar"}) {
    const auto under = [key](Request request) { return request.cacheKey(key); };
    serveWidths(kRed);
    EXPECT_EQ(get(under(small)), "network RRRR");
    EXPECT_EQ(loader().get(under(large))->bitmap->width(), 32) << key;
    restart();
    EXPECT_EQ(get(under(small)), "disk RRRR");
    serveWidths(kBlue);
    EXPECT_TRUE(loader().cache().evict(under(photo)));
    EXPECT_EQ(get(under(small)), "network BBBB");
    EXPECT_EQ(get(under(large)), "network BBBB");
  }
}

TEST_F(RequestHookTest, SoDoesPuttingANewPictureButNotPuttingOneWidth) {
  askForWidths();
  ImageCache& cache = loader().cache();
  get(small);
  ASSERT_THAT(cache.put(large, responseOf(solidPng(kGreen)).body), Succeeds());
  EXPECT_THAT(cache.put(photo, {}), Not(Succeeds()));
  EXPECT_EQ(get(small), "memory RRRR");
  EXPECT_EQ(get(large), "memory GGGG");
  serveWidths(kBlue);
  ASSERT_THAT(cache.put(photo, responseOf(solidPng(kBlue)).body), Succeeds());
  EXPECT_EQ(get(small), "network BBBB");
  EXPECT_EQ(get(photo), "disk BBBB");
}

TEST_F(RequestHookTest, OneWidthIsAPreviewForAnother) {
  askForWidths();
  get(small);
  const auto target = std::make_shared<RecordingTarget>();
  target->statedSize = {32, 32};
  loader().load(photo, target);
  EXPECT_THAT(target->events.waitFor(3), ElementsAre("start none", "preview RRRR", "network RRRR"));
}

TEST_F(RequestHookTest, ANewUrlKeepsThePasswordOnlyAtItsOrigin) {
  const Request signedIn("https://me:p%40%2Fw@cdn.test/a");
  EXPECT_EQ(signedIn.getUrl(), "https://cdn.test/a");
  get(Request(signedIn).url("https://cdn.test/b"));
  get(Request(signedIn).url("https://other.test/b"));
  EXPECT_THAT(sent("Authorization"),
              ElementsAre("https://cdn.test/bBasic bWU6cEAvdw==", "https://other.test/b"));
  EXPECT_EQ(Request::fromFile("a.png").getUrl(), "");
}

TEST_F(RequestHookTest, ItMayChangeTheLoadButNotUndoTheCallersPrecautions) {
  const std::string red = fakeImage("red", kRed);
  const auto failed = std::make_shared<Bitmap>(solid({2, 2}, kBlue));
  options.onRequest = [&](Request& request) {
    request =
        Request(request.getUrl().empty() ? "" : red).errorImage(failed).priority(Priority::Low);
  };
  const auto mainLoop = std::make_shared<QueueExecutor>();
  load(Request(photo).diskCache(false).proxy("socks5h://tor").executor(mainLoop));
  mainLoop->waitAndDrain();
  EXPECT_THAT(results.items(), ElementsAre("network RRRR"));
  EXPECT_THAT(cacheFiles(""), IsEmpty());
  EXPECT_EQ(fake->requests().at(0).proxy, "socks5h://tor");
  EXPECT_EQ(fake->requests().at(0).priority, Priority::Low);
  const auto target = std::make_shared<RecordingTarget>();
  loader().load("", target);
  EXPECT_EQ(target->events.waitFor(2).back(), "invalid_url BBBB");
}

TEST_F(RequestHookTest, AnExceptionFailsTheLoadEvenIfTheImageIsInMemory) {
  bool isSignedOut = false;
  options.onRequest = [&](Request&) {
    if (isSignedOut) throw std::runtime_error("signed out");
  };
  const std::string red = fakeImage("red", kRed);
  get(red);
  isSignedOut = true;
  EXPECT_THAT(loader().get(red), FailsWith(ErrorKind::Io, "onRequest failed: signed out"));
}

/// Makes a picture of the size that it is told, for URLs that name a thumbnail.
class Thumbnailer : public Fetcher {
 public:
  bool wantsSize(std::string_view url) const override { return url.starts_with("server:thumb"); }
  Result<FetchResponse> fetch(const FetchRequest& request, std::stop_token) override {
    const Size size = request.size.value_or(Size{100, 100});
    asked.add(concat(size.width, request.fit == Fit::Cover ? " cover" : ""));
    return responseOf(solidPng(color, size));
  }

  Pixel color = kRed;
  SharedList<std::string> asked;
};

using SizedFetcherTest = LoaderFixture;

TEST_F(SizedFetcherTest, EachSizeAndFitHasEntriesOfItsOwnAndEvictFindsThemAll) {
  const auto server = std::make_shared<Thumbnailer>();
  options.fetchers["server"] = server;
  for (const char* key : {"", "avatar"}) {
    const Request whole = Request("server:thumb").cacheKey(key);
    const Request requests[] = {Request(whole).size(16, 16), Request(whole).size(32, 32),
                                Request(whole).size(32, 32).fit(Fit::Cover), whole};
    server->color = kRed;
    for (const char* expected : {"network RRRR", "memory RRRR"})
      for (const Request& request : requests) EXPECT_EQ(get(request), expected);
    restart();
    for (const Request& request : requests) EXPECT_EQ(get(request), "disk RRRR");
    EXPECT_EQ(loader().get(requests[1])->bitmap->width(), 32);
    server->color = kBlue;
    EXPECT_TRUE(loader().cache().evict(whole));
    for (const Request& request : requests) EXPECT_EQ(get(request), "network BBBB");
    server->color = kGreen;
    ASSERT_THAT(loader().cache().put(whole, responseOf(solidPng(kGreen)).body), Succeeds());
    EXPECT_EQ(get(requests[0]), "network GGGG");
  }
  std::vector<std::string> asked = server->asked.items();
  asked.resize(4);
  EXPECT_THAT(asked, ElementsAre("16", "32", "32 cover", "100"));
}

TEST_F(SizedFetcherTest, OtherUrlsShareOneDownload) {
  const auto server = std::make_shared<Thumbnailer>();
  options.fetchers["server"] = server;
  for (const int side : {16, 32}) get(Request("server:photo").size(side, side).fit(Fit::Cover));
  EXPECT_THAT(server->asked.items(), ElementsAre("100"));
}

}  // namespace
}  // namespace triptych::test
