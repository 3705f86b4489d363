#include "loader/system/openssl_trust.h"
#include "src/support/c_handle.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/nginx.h"
#include "tests/support/relay.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

enum class Wire { Http1, Tls, Http2 };

std::ostream& operator<<(std::ostream& out, Wire wire) {
  constexpr const char* kNames[] = {"Http1", "Tls", "Http2"};
  return out << kNames[static_cast<int>(wire)];
}

/// nginx behind a bad link. "/moved" redirects to "/a.png".
class LinkFixture : public LoaderFixture {
 protected:
  void SetUp() override {
    if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  }

  void start(Wire wire, const std::string& directives = "") {
    const std::string redirect = "absolute_redirect off; location /moved { return 302 /a.png; } ";
    nginx_.emplace(Nginx::Setup{
        .tls = wire != Wire::Http1, .server = redirect + directives, .http2 = wire == Wire::Http2});
    writeFile(nginx().root() / "a.png", solidPng(kRed));
    if (wire != Wire::Http1) options.http.caFile = nginx().certificate();
    relay_.emplace(nginx().port());
    scheme_ = wire == Wire::Http1 ? "http" : "https";
  }

  Nginx& nginx() { return nginx_.value(); }
  Relay& relay() { return relay_.value(); }
  std::string linked(std::string_view path) { return relay().url(scheme_, path); }

 private:
  std::optional<Nginx> nginx_;
  std::optional<Relay> relay_;
  std::string scheme_;
};

class BrokenLinkTest : public LinkFixture, public testing::WithParamInterface<Wire> {
 protected:
  /// At points from the handshake, through the redirect, to the last byte.
  void breakEverywhere(Relay::Fault fault, std::size_t points) {
    start(GetParam());
    options.diskCacheBytes = 0;
    ASSERT_EQ(get(linked("/moved")), "network RRRR");
    const std::size_t length = relay().bytesFromServer;
    if (fault == Relay::Fault::Stall)
      options.http.connectTimeout = options.http.stallTimeout = 100ms;
    options.http.maxRetries = 20;  // On a busy machine a good attempt may time out too.
    for (std::size_t point = 0; point <= points; ++point) {
      restart();
      relay().breakNext(1, fault, (length - 1) * point / points);
      const Result<Image> image = loader().get(linked("/moved"));
      ASSERT_EQ(image ? summary(image) : image.error().message, "network RRRR") << point;
    }
    EXPECT_GT(relay().connections.value(), 2 * points - points / 4);
  }
};

TEST_P(BrokenLinkTest, ACutAtAnyPointIsRetried) { breakEverywhere(Relay::Fault::Cut, 120); }
TEST_P(BrokenLinkTest, AResetAtAnyPointIsRetried) { breakEverywhere(Relay::Fault::Reset, 120); }
TEST_P(BrokenLinkTest, AStallAtAnyPointIsRetried) { breakEverywhere(Relay::Fault::Stall, 12); }

TEST_P(BrokenLinkTest, AStaleCopyStandsInWhileItStaysBroken) {
  start(GetParam());
  get(linked("/a.png"));
  clock->advance(24h * 8);
  for (const std::size_t bytes : {0, 20, 100}) {
    restart();
    // Qt has retries of its own.
    relay().breakNext(isOnLibcurl() ? 6 : 100, Relay::Fault::Reset, bytes);
    EXPECT_EQ(get(linked("/a.png")), "disk RRRR stale");
    EXPECT_EQ(get(linked("/a.png?other")), "network");
  }
}

TEST_P(BrokenLinkTest, ADeadConnectionIsRetiredWithoutCostingARetry) {
  ONLY_ON_LIBCURL("Qt does not say which connection a request is on");
  start(GetParam());
  options.http.deadConnectionTimeout = 200ms;
  options.http.stallTimeout = 1h;
  options.http.maxRetries = 0;
  get(linked("/a.png"));
  relay().silenceOpenConnections();
  for (int index = 0; index < 10; ++index) load(linked(concat("/a.png?", index)));
  EXPECT_THAT(results.waitFor(10), Each("network RRRR"));
  EXPECT_EQ(get(linked("/a.png?later")), "network RRRR");
}

TEST_P(BrokenLinkTest, AfterAStallTheRetryTakesAnotherConnection) {
  start(GetParam());
  options.http.stallTimeout = 300ms;
  options.http.maxRetries = 20;  // On a busy machine a good attempt may time out too.
  get(linked("/a.png"));
  relay().silenceOpenConnections();
  for (int index = 0; index < 10; ++index) load(linked(concat("/a.png?", index)));
  EXPECT_THAT(results.waitFor(10), Each("network RRRR"));
}

INSTANTIATE_TEST_SUITE_P(EachWire, BrokenLinkTest,
                         testing::Values(Wire::Http1, Wire::Tls, Wire::Http2),
                         testing::PrintToStringParamName());

using LinkTest = LinkFixture;

TEST_F(LinkTest, AStreamThatWaitsItsTurnHasNotStalled) {
  Gate firstIsDone;
  const std::string slow = solidPng(kBlue);
  const ScriptedServer origin([&](const Conversation& talk) {
    if (talk.target == "/up/waits") {
      firstIsDone.pass();
      return talk.respond(200, solidPng(kRed));
    }
    firstIsDone.arrivals.waitFor();
    talk.respondInPart(slow, 0);
    for (const char byte : slow) {
      if (!talk.stall(1500ms / slow.size() + 1ms)) talk.send({&byte, 1});
    }
    firstIsDone.open();
  });
  start(Wire::Http2, concat("location /up { proxy_buffering off; proxy_pass ", origin.url(";}")));
  options.http.stallTimeout = options.http.deadConnectionTimeout = 700ms;
  options.http.maxRetries = 0;
  load(linked("/up/waits"));
  load(linked("/up/trickles"));
  EXPECT_THAT(results.waitFor(2), testing::UnorderedElementsAre("network RRRR", "network BBBB"));
  EXPECT_EQ(relay().connections.value(), 1);
}

TEST_F(LinkTest, AHostWhoseHttp2IsBrokenIsAskedOverHttp1) {
  ONLY_ON_LIBCURL("Qt does not mind this fault");
  start(Wire::Http2, "add_header Upgrade h2,h2c;");
  options.http.maxRetries = 0;
  for (int index = 0; index < 10; ++index) load(linked(concat("/a.png?", index)));
  EXPECT_THAT(results.waitFor(10), Each("network RRRR"));
  EXPECT_THAT(nginx().stopAndReadLog(), Contains(testing::StartsWith("HTTP/1.1 200")).Times(10));
}

TEST_F(LinkTest, SoIsOneThatDropsEveryHttp2Request) {
  start(Wire::Http2, "if ($http2) { return 444; }");
  EXPECT_EQ(get(linked("/a.png")), "network RRRR");
}

TEST_F(LinkTest, AnHttp2HostThatRefusesIsNotSentMoreAtOnce) {
  start(Wire::Http2, "add_header Retry-After 60 always; return 429;");
  for (int index = 0; index < 100; ++index) load(linked(concat("/a.png?", index)));
  EXPECT_THAT(results.waitFor(100), Each("http"));
  EXPECT_LE(loader().stats().requests, 6);
}

TEST_F(LinkTest, ASlowHttp2HostLeavesASlotForAnother) {
  const ScriptedServer behind([](const Conversation& talk) {
    talk.respondInPart(std::string(1000, 'x'), 1);
    talk.stall();
  });
  const Nginx slow(
      {.tls = true,
       .server = concat("location / { proxy_buffering off; proxy_pass ", behind.url(""), "; }")});
  options.http.caFile = slow.certificate();
  for (int index = 0; index < 60; ++index) load(slow.url(concat('/', index)));
  behind.requests.waitFor(25);
  load(fakeImage("quick", kRed));
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  EXPECT_EQ(loader().stats().requests, 26);
  restart();
}

TEST_F(LinkTest, HandshakesWithAnHttp1HostDoNotTakeTurns) {
  start(Wire::Tls, "keepalive_timeout 0;");
  options.http.connectTimeout = options.http.stallTimeout = 1h;
  get(linked("/a.png?0"));
  relay().breakNext(6, Relay::Fault::Stall, 0);
  for (int index = 1; index <= 6; ++index) load(linked(concat("/a.png?", index)));
  relay().connections.waitFor(1 + 6);
  EXPECT_THAT(results.items(), IsEmpty());
}

TEST_F(LinkTest, ADirectoryOfCertificatesIsTrustedBesideTheFile) {
  start(Wire::Http2);
  const Nginx stranger({.tls = true});
  const std::string directory = scratch / "certificates";
  const auto fetch = [&] {
    const detail::CHandle<CURL, curl_easy_cleanup> easy(curl_easy_init());
    curl_easy_setopt(easy.get(), CURLOPT_URL, linked("/a.png").c_str());
    curl_easy_setopt(easy.get(), CURLOPT_NOBODY, 1L);
    curl_easy_setopt(easy.get(), CURLOPT_PROXY, "");
    curl_easy_setopt(easy.get(), CURLOPT_CAINFO, stranger.certificate().c_str());
    EXPECT_TRUE(detail::trustHashedDirectory(easy.get(), directory.c_str()));
    return curl_easy_perform(easy.get());
  };
  EXPECT_EQ(fetch(), CURLE_PEER_FAILED_VERIFICATION);
  writeFile(scratch / "certificates/ours.pem", readFile(nginx().certificate()));
  ASSERT_EQ(run({"openssl", "rehash", directory}).status, 0);
  EXPECT_EQ(fetch(), CURLE_OK);
}

}  // namespace
}  // namespace triptych::test
