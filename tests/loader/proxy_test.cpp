#include "loader/network/curl/proxy_sign_in.h"
#include "src/support/base64.h"
#include "src/support/digest.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/mock_proxy.h"

namespace triptych::test {
namespace {

class ProxyTest : public LoaderFixture {
 protected:
  ProxyTest() { options.http.proxy.reset(); }

  static ProxySource always(const std::optional<std::string>& proxy) {
    return [proxy](const std::string&) { return proxy; };
  }

  MockProxy red{kRed}, green{kGreen}, blue{kBlue};
  const ScriptedServer origin{
      [](const Conversation& talk) { talk.respond(200, solidPng(kWhite)); }};
};

TEST_F(ProxyTest, TheRequestsOutranksTheLoadersAndThatTheDefault) {
  const auto page = [&](const char* path) {
    return Request(origin.url(path)).defaultProxy(always(blue.url()));
  };
  EXPECT_EQ(get(page("/1")), "network BBBB");
  restart();
  options.http.proxy = green.url();
  EXPECT_EQ(get(page("/2")), "network GGGG");
  EXPECT_EQ(get(page("/3").proxy(red.url())), "network RRRR");
  EXPECT_EQ(get(page("/4").proxy("")), "network WWWW");
  EXPECT_EQ(get(page("/3")), "memory RRRR");
}

TEST_F(ProxyTest, TheDefaultIsAskedAsEachRequestIsSent) {
  std::atomic<MockProxy*> current = &green;
  loader().pause();
  load(Request("http://site.invalid/moved").defaultProxy([&](const std::string& url) {
    return url.starts_with("http://cdn.") ? blue.url() : current.load()->url();
  }));
  settle();
  current = &red;
  loader().resume();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network BBBB"));
  EXPECT_THAT(red.asked.items(), ElementsAre("http://site.invalid/moved"));
  EXPECT_THAT(green.asked.items(), IsEmpty());
}

TEST_F(ProxyTest, FallbacksAndRefreshesTakeItToo) {
  EXPECT_EQ(get(Request("").proxy(red.url()).fallback(origin.url("/1"))), "network RRRR");
  EXPECT_EQ(get(Request("").defaultProxy(always(blue.url())).fallback(origin.url("/2"))),
            "network BBBB");
  ASSERT_TRUE(loader().cache().put(origin.url("/3"), responseOf(solidPng(kWhite)).body,
                                   {{"Cache-Control", "max-age=0, stale-while-revalidate=99"}}));
  EXPECT_EQ(get(Request(origin.url("/3")).defaultProxy(always(green.url()))), "disk WWWW stale");
  green.asked.waitFor(1);
  EXPECT_EQ(origin.connections.value(), 0);
}

TEST_F(ProxyTest, LoadsWithProxiesOfTheirOwnShareNoDownload) {
  options.diskCacheBytes = 0;
  loader().pause();
  load(Request(origin.url()).proxy(""));
  for (const MockProxy* proxy : {&red, &red, &blue})
    load(Request(origin.url()).proxy(proxy->url()));
  settle();
  loader().resume();
  EXPECT_THAT(results.waitFor(4),
              UnorderedElementsAre("network WWWW", "network RRRR", "network RRRR", "network BBBB"));
  EXPECT_EQ(loader().stats().requests, 3);
}

TEST_F(ProxyTest, ASharedDownloadFollowsTheDefaultOfALoadThatJoinsIt) {
  // So that neither load is still looking at the disk when the other may start.
  options.diskCacheBytes = 0;
  loader().pause();
  loader().prefetch(origin.url());
  load(Request(origin.url()).size(8, 8).defaultProxy(always(red.url())));
  settle();
  loader().resume();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  EXPECT_EQ(loader().stats().requests, 1);
  EXPECT_EQ(origin.connections.value(), 0);
}

TEST_F(ProxyTest, OneThatCannotBeFollowedFailsTheLoad) {
  const auto failing = [](const std::string&) {
    return Error{ErrorKind::Blocked, "no proxy will do"};
  };
  EXPECT_THAT(loader().get(Request(origin.url()).defaultProxy(failing)),
              FailsWith(ErrorKind::Blocked, "no proxy will do"));
  for (const std::string& proxy :
       {std::string("gopher://me:SECRET@127.0.0.1:1"), std::string("\0a", 2),
        std::string("http://"), std::string(" ")}) {
    const Result<Image> image = loader().get(Request(origin.url()).proxy(proxy));
    ASSERT_FALSE(image) << proxy;
    EXPECT_THAT(image.error().message, Not(HasSubstr("SECRET")));
  }
  EXPECT_EQ(origin.connections.value(), 0);
}

TEST_F(ProxyTest, TheGuardStillRefusesPrivateLiteralsBehindIt) {
  options.http.blockPrivateAddresses = true;
  EXPECT_EQ(get(Request("http://site.invalid/a").defaultProxy(always(red.url()))), "network RRRR");
  for (const ProxySource& source : {always(red.url()), always(""), always(std::nullopt)})
    EXPECT_EQ(get(Request(origin.url()).defaultProxy(source)), "blocked");
}

class ProxySignInTest : public LoaderFixture {
 protected:
  void SetUp() override {
    if (isUnderWine())
      GTEST_SKIP() << "libcurl leaves these schemes to the system, and Wine lacks them";
  }

  /// By RFC 2069, which a challenge with no `qop` asks for.
  static bool isRightDigest(const std::string& given, const char* method) {
    const std::size_t start = given.find("uri=\"") + 5;
    const std::string uri = given.substr(start, given.find('"', start) - start);
    using detail::md5;
    return detail::contains(
        given, md5(concat(md5("me:office:word"), ":n:", md5(concat(method, ':', uri)))));
  }

  void answer(const Conversation& talk) {
    const std::string given = talk.header("Proxy-Authorization");
    const bool tunnels = !talk.target.starts_with("http://");
    seen.add(given.substr(0, given.find(' ')));
    const bool isDigest =
        given.starts_with("Digest") && isRightDigest(given, tunnels ? "CONNECT" : "GET");
    if (isDigest || given.starts_with("NTLM TlRMTVNTUAAD"))  // Its third message.
      return tunnels ? talk.respond(403, "") : talk.respond(200, solidPng(kRed));
    const std::string challenge = concat(std::string("NTLMSSP\0\2\0\0\0", 12), std::string(8, '\0'),
                                         littleEndian(0x8201), "12345678", std::string(16, '\0'));
    const bool isHalfWay = given.starts_with("NTLM TlRMTVNTUAAB");
    talk.respond(407, "Please sign in",
                 isHalfWay ? concat("Proxy-Authenticate: NTLM ",
                                    detail::encodeBase64(asBytes(challenge)), "\r\n")
                           : offer);
  }
  void signInAs(const char* user) {
    options.http.proxy = concat("http://", user, '@', proxy.url("").substr(7));
  }

  static constexpr std::string_view kDigest =
      "Proxy-Authenticate: Digest realm=\"office\", nonce=\"n\"\r\n";
  std::string offer{kDigest};
  SharedList<std::string> seen;
  const ScriptedServer proxy{[this](const Conversation& talk) { answer(talk); }};
};

TEST_F(ProxySignInTest, DigestIsAnsweredAndBasicIsNotSentAgain) {
  signInAs("me:word");
  EXPECT_EQ(get("http://site.invalid/1"), "network RRRR");
  EXPECT_EQ(get("http://site.invalid/2"), "network RRRR");
  EXPECT_EQ(loader().get("https://site.invalid/3").error().httpStatus, 403);
  EXPECT_THAT(seen.items(), Contains("Basic").Times(1));
}

TEST_F(ProxySignInTest, AWrongPasswordIsNotRetried) {
  signInAs("me:wrong");
  for (const char* url : {"http://site.invalid/", "https://site.invalid/"})
    EXPECT_THAT(loader().get(url), FailsWith(ErrorKind::Http, "the proxy answered HTTP 407"));
  EXPECT_THAT(seen.items(), Contains("Digest").Times(2));
}

TEST_F(ProxySignInTest, NtlmTakesItsThreeSteps) {
  if ((detail::ProxySignIn::supported() & CURLAUTH_NTLM) == 0)
    GTEST_SKIP() << "libcurl has no NTLM";
  signInAs("me:word");
  offer = "Proxy-Authenticate: NTLM\r\n";
  EXPECT_EQ(loader().get("https://site.invalid/1").error().httpStatus, 403);
  EXPECT_EQ(get("http://site.invalid/2"), "network RRRR");
  EXPECT_THAT(seen.items(), Contains("NTLM").Times(4));
}

TEST(ProxySignIn, TriesEachSchemeThatBothKnowOnceAndTheStrongestFirst) {
  detail::ProxySignIn signIn;
  std::vector tried{signIn.scheme()};
  while (signIn.tryAnother(CURLAUTH_ANY, CURLAUTH_ANY & ~CURLAUTH_NTLM))
    tried.push_back(signIn.scheme());
  EXPECT_THAT(tried, ElementsAre(CURLAUTH_BASIC, CURLAUTH_NEGOTIATE, CURLAUTH_DIGEST));
  EXPECT_FALSE(detail::ProxySignIn().tryAnother(CURLAUTH_NONE, CURLAUTH_ANY));
}

}  // namespace
}  // namespace triptych::test
