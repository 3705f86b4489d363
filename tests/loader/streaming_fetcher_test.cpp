#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

/// Leaves each fetch to the test.
class ManualFetcher : public StreamingFetcher {
 public:
  struct Fetch {
    FetchRequest request;
    std::shared_ptr<FetchReceiver> receiver;
    std::stop_token stop;

    void answer(std::string_view body, int status = 200, Headers headers = {}) const {
      receiver->onHead(status, std::move(headers));
      receiver->onData(asBytes(body));
      receiver->onEnd();
    }
    void waitForStop() const {
      Counter stopped;
      const std::stop_callback onStop(stop, [&] { stopped.add(); });
      stopped.waitFor();
    }
  };

  void start(const FetchRequest& request, std::shared_ptr<FetchReceiver> receiver,
             std::stop_token stop) override {
    const Fetch fetch{request, std::move(receiver), std::move(stop)};
    script ? script(fetch) : fetches.add(fetch);
  }
  bool runsOnThisThread() const override { return thread == std::this_thread::get_id(); }

  /// From 1.
  Fetch waitFor(int number) const { return fetches.waitFor(number).at(number - 1); }

  std::function<void(const Fetch&)> script;
  std::atomic<std::thread::id> thread;
  SharedList<Fetch> fetches;
};
using Fetch = ManualFetcher::Fetch;

class StreamingFetcherTest : public LoaderFixture {
 protected:
  StreamingFetcherTest() { options.fetchers["own"] = own; }

  const std::shared_ptr<ManualFetcher> own = std::make_shared<ManualFetcher>();
  const std::string png = solidPng(kRed);
};

TEST_F(StreamingFetcherTest, ABodyGivesProgressAsItArrivesAndResumesAfterACut) {
  const auto target = std::make_shared<RecordingTarget>();
  loader().load(Request("own:a").priority(Priority::High), target);
  const Fetch first = own->waitFor(1);
  EXPECT_EQ(first.request.priority, Priority::High);
  first.receiver->onHead(200, {{"Content-Length", concat(png.size())}, {"ETag", "\"1\""}});
  first.receiver->onData(asBytes(png).first(50));
  EXPECT_EQ(target->progress.waitFor(1).front().received, 50);
  first.receiver->onEnd();  // Too soon, though it reports no failure.
  const Fetch second = own->waitFor(2);
  EXPECT_THAT(second.request.headers, Contains(Header{"Range", "bytes=50-"}));
  second.answer(png.substr(50), 206,
                {{"Content-Range", concat("bytes 50-", png.size() - 1, '/', png.size())}});
  EXPECT_EQ(target->events.waitFor(2).back(), "network RRRR");
  restart();
  EXPECT_EQ(get("own:a"), "disk RRRR");
}

TEST_F(StreamingFetcherTest, ItIsStoppedAndNeverWaitedFor) {
  const LoadHandle handle = load("own:cancelled");
  const Fetch cancelled = own->waitFor(1);
  handle.cancel();
  cancelled.waitForStop();

  load("own:missing");
  const Fetch missing = own->waitFor(2);
  missing.receiver->onHead(404, {});
  missing.waitForStop();
  results.waitFor(1);

  load("own:outlives");
  const Fetch late = own->waitFor(3);
  restart();
  EXPECT_TRUE(late.stop.stop_requested());
  for (const Fetch& fetch : {cancelled, late}) fetch.answer(png);
  EXPECT_THAT(results.items(), ElementsAre("http"));
}

TEST_F(StreamingFetcherTest, ItIsToldToWaitWhileTheLoaderHasNoMemory) {
  options.backlogBytes = kMebibyte;
  const std::string body = png + std::string(2 * kMebibyte, '\0');
  const Headers length{{"Content-Length", concat(body.size())}};
  const auto hog = std::make_shared<RecordingTarget>();
  loader().load("own:hog", hog);
  const Fetch hogs = own->waitFor(1);
  hogs.receiver->onHead(200, length);
  hogs.receiver->onData(asBytes(png));
  hog->progress.waitFor(1);

  const auto target = std::make_shared<RecordingTarget>();
  loader().load(Request("own:waits").priority(Priority::High), target);
  const Fetch waits = own->waitFor(2);
  waits.receiver->onHead(200, length);
  waits.receiver->onData(asBytes(png));
  target->progress.waitFor(1);
  waits.receiver->onData(asBytes(body).subspan(png.size()));
  Counter room;
  EXPECT_FALSE(waits.receiver->hasRoom([&] { room.add(); }));
  hog->cancelLoad();
  room.waitFor();
  waits.receiver->onEnd();
  EXPECT_EQ(target->events.waitFor(2).back(), "network RRRR");
}

TEST_F(StreamingFetcherTest, WhatItDoesWrongFailsOnlyItsLoad) {
  options.maxBodyBytes = options.http.maxHeaderBytes = 1000;
  const std::tuple<std::function<void(const Fetch&)>, ErrorKind, const char*> cases[] = {
      {[](const Fetch&) {}, ErrorKind::Io, "without an answer"},
      {[](const Fetch&) { throw std::runtime_error("no client"); }, ErrorKind::Io, "no client"},
      {[](const Fetch& fetch) { fetch.receiver->onEnd(); }, ErrorKind::Io, "one head"},
      {[](const Fetch& fetch) { fetch.receiver->onData({}); }, ErrorKind::Io, "one head"},
      {[](const Fetch& fetch) { fetch.answer("", 0); }, ErrorKind::Io, "status 0"},
      {[](const Fetch& fetch) { fetch.answer("", 200, {{"ETag", "a\nb"}}); }, ErrorKind::InvalidUrl,
       "ETag"},
      {[](const Fetch& fetch) { fetch.answer(std::string(1001, 'x')); }, ErrorKind::TooLarge,
       "data"},
      {[](const Fetch& fetch) { fetch.answer("", 200, {{"X", std::string(1001, 'x')}}); },
       ErrorKind::TooLarge, "headers"}};
  for (const auto& [script, kind, text] : cases) {
    restart();
    own->script = script;
    EXPECT_THAT(loader().get("own:a"), FailsWith(kind, text));
  }
}

TEST_F(StreamingFetcherTest, NothingWaitsForItOnItsOwnThread) {
  load("own:cached");
  own->waitFor(1).answer(png, 200, {{"Cache-Control", "max-age=1, stale-while-revalidate=99"}});
  results.waitFor(1);
  restart();
  options.fetchers["https"] = own;
  options.http.proxy.reset();
  own->thread = std::this_thread::get_id();
  fake->set("fake:moved", FetchResponse{{}, 302, {{"Location", "https://cdn.test/a"}}});
  load("own:busy");
  own->waitFor(2);
  for (const Request& request :
       {Request("own:busy"), Request("fake:moved"), Request::fromSizedUrls({{"own:s", 1}})})
    EXPECT_THAT(loader().get(request), FailsWith(ErrorKind::Blocked, "blocking get"));
  EXPECT_THAT(loader().get(Request("").fallback("own:other")),
              FailsWith(ErrorKind::InvalidUrl, "blocking get"));
  EXPECT_EQ(get("own:cached"), "disk RRRR");
  EXPECT_EQ(get(fakeImage("red", kRed)), "network RRRR");
  EXPECT_THAT(own->fetch({"own:a", {}}, {}), FailsWith(ErrorKind::Blocked));

  clock->advance(2s);
  load("own:cached");
  own->waitFor(3);
  EXPECT_THAT(loader().cache().flush(), Succeeds());
}

TEST_F(StreamingFetcherTest, APlainFetcherCanBeBuiltOnIt) {
  std::jthread server([&] { own->waitFor(1).answer(png, 203, {{"A", "b"}}); });
  const Result<FetchResponse> response = own->fetch({"own:a", {}}, {});
  EXPECT_EQ(asText(response->body), png);
  EXPECT_EQ(response->status, 203);
  EXPECT_THAT(response->headers, ElementsAre(Header{"A", "b"}));

  std::jthread waiting([&](const std::stop_token& stop) {
    EXPECT_THAT(own->fetch({"own:b", {}}, stop), FailsWith(ErrorKind::Cancelled));
  });
  const Fetch unanswered = own->waitFor(2);
  waiting = {};
  EXPECT_TRUE(unanswered.stop.stop_requested());
  unanswered.answer(png);
}

TEST_F(StreamingFetcherTest, OptionsAboutConnectionsAreRefusedWhereItMakesThem) {
  for (const HttpOptions& http :
       {HttpOptions{.caFile = "a.pem"}, HttpOptions{.proxy = ""},
        HttpOptions{.blockPrivateAddresses = true}, HttpOptions{.clientCertificate = "a.pem"}}) {
    for (const char* scheme : {"http", "https"}) {
      const auto make = [&] { ImageLoader({.http = http, .fetchers = {{scheme, own}}}); };
      EXPECT_THAT(make, testing::ThrowsMessage<std::invalid_argument>(HasSubstr("cannot hold")));
    }
  }
  options.http.blockPrivateAddresses = true;
  options.fetchers["https"] = fake;
  EXPECT_NO_THROW(loader());
}

}  // namespace
}  // namespace triptych::test
