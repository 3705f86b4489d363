#include "loader/http/header_fields.h"
#include "loader/http/redirect_chain.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

class RedirectTest : public LoaderFixture {
 protected:
  RedirectTest() {
    options.fetchers["https"] = fake;
    const Headers lasting{{"Cache-Control", "max-age=31536000, immutable, must-revalidate"}};
    fake->set("https://cdn.test/red", responseOf(solidPng(kRed), lasting));
    fake->set("https://cdn.test/blue", responseOf(solidPng(kBlue), lasting));
  }

  void pointAt(const std::string& target, int status = 302) {
    fake->set(avatar, FetchResponse{{}, status, {{"Location", "https://cdn.test/" + target}}});
  }
  /// The result, and how many requests it took.
  std::string counted(const Request& request) {
    const std::size_t before = fake->requests().size();
    const std::string result = get(request);
    return concat(result, ' ', fake->requests().size() - before);
  }

  const std::string avatar = "https://site.test/avatar";
  const Request thumbnail = Request(avatar).size(8, 8);
};

TEST_F(RedirectTest, ATemporaryOneIsFreshBrieflyAndOnlyInMemory) {
  for (const Request& request : {Request(avatar), thumbnail}) {
    ASSERT_TRUE(loader().cache().clear());
    pointAt("red");
    EXPECT_EQ(counted(request), "network RRRR 2");
    EXPECT_EQ(counted(request), "memory RRRR 0");
    clock->advance(30s);
    EXPECT_EQ(counted(request), "revalidated RRRR 1");
    EXPECT_EQ(counted(request), "memory RRRR 0");
    restart();
    EXPECT_EQ(counted(request), "revalidated RRRR 1");
    pointAt("blue", 307);
    EXPECT_EQ(counted(Request(request).cachePolicy(CachePolicy::Revalidate)), "network BBBB 2");
    restart();
    fake->set(avatar, Error{ErrorKind::Network, "offline"});
    EXPECT_EQ(get(request), "disk BBBB stale");
  }
}

TEST_F(RedirectTest, APermanentOneLastsAsItsTargetDoes) {
  pointAt("red", 308);
  get(avatar);
  restart();
  clock->advance(24h * 300);
  EXPECT_EQ(counted(avatar), "disk RRRR 0");
}

TEST_F(RedirectTest, EveryTierSaysWhenTheImageExpires) {
  fake->set("https://cdn.test/x", responseOf(solidPng(kRed), {{"Cache-Control", "max-age=60"}}));
  pointAt("x", 301);
  const TimePoint expected = clock->now() + 60s;
  for (int run = 0; run < 2; ++run, restart()) {
    for (const Request& request : {thumbnail, thumbnail, Request(avatar)})
      EXPECT_EQ(loader().get(request)->expires, expected);
    EXPECT_EQ(loader().getBytes(avatar)->expires, expected);
    EXPECT_EQ(loader().cache().peek(thumbnail).value().expires, expected);
    clock->advance(10s);
  }
  writeFile(scratch / "a.png", solidPng(kRed));
  EXPECT_LT(loader().get(Request::fromFile(scratch / "a.png"))->expires, clock->now());
}

TEST_F(RedirectTest, EveryTierGivesTheFinalUrlRedacted) {
  fake->set("https://cdn.test/x?w=1&token=SECRET", responseOf(solidPng(kRed)));
  pointAt("x?w=1&token=SECRET", 301);
  const std::string redacted = "https://cdn.test/x?w=1&token=***";
  for (int run = 0; run < 2; ++run, restart()) {
    for (const Request& request : {thumbnail, thumbnail, Request(avatar)})
      EXPECT_EQ(loader().get(request)->finalUrl, redacted);
    EXPECT_EQ(loader().getBytes(avatar)->finalUrl, redacted);
    EXPECT_EQ(loader().cache().peek(thumbnail).value().finalUrl, redacted);
  }
  EXPECT_EQ(loader().get(Request(avatar).cacheKey("k"))->finalUrl, "https://cdn.test/x");
  EXPECT_EQ(loader().get("https://cdn.test/red")->finalUrl, "");
}

TEST_F(RedirectTest, CookiesLastForOneChain) {
  fake->set(avatar, FetchResponse{{}, 302, {{"Location", "/b"}, {"Set-Cookie", "pass=SECRET"}}});
  fake->set("https://site.test/b", responseOf(solidPng(kRed)));
  get(avatar);
  EXPECT_EQ(detail::joinedHeader(fake->requests().back().headers, "Cookie"), "pass=SECRET");
  get("https://site.test/b");
  EXPECT_EQ(detail::joinedHeader(fake->requests().back().headers, "Cookie"), "");
  for (const std::string& name : cacheFiles(".0"))
    EXPECT_THAT(readFile(options.cacheDirectory / name), Not(HasSubstr("SECRET")));
}

/// What is sent after going from https://a.test/x/y by way of `hops`, the first of which sets
/// `cookie`.
Headers sentAfter(Headers first, std::initializer_list<const char*> hops, const char* cookie = "") {
  detail::RedirectChain route(*detail::parseUrl("https://a.test/x/y"), std::move(first));
  route.noteCookies({{"Set-Cookie", cookie}}, {});
  for (const char* hop : hops) EXPECT_TRUE(route.follow({302, {{"Location", hop}}}, {}, 20));
  return route.headers({});
}

TEST(RedirectChain, HeadersThatAreNotCredentialsFollow) {
  const Headers harmless{{"User-Agent", "App/1"}, {"Accept-Language", "fr"}};
  const Headers all = detail::overlaid(harmless, {{"X-Token", "t"}, {"Cookie", "c=1"}});
  EXPECT_EQ(sentAfter(all, {"/z"}), all);
  EXPECT_EQ(sentAfter(all, {"https://b.test/"}), harmless);
  EXPECT_EQ(sentAfter(all, {"https://b.test/", "https://a.test/"}), harmless);
}

TEST(RedirectChain, CutsTheRefererAsBrowsersDo) {
  const auto referer = [](std::initializer_list<const char*> hops) {
    return detail::joinedHeader(sentAfter({{"Referer", "https://me:pw@p.test/page?q#f"}}, hops),
                                "Referer");
  };
  EXPECT_EQ(referer({"https://b.test/"}), "https://p.test/");
  EXPECT_EQ(referer({"https://p.test/"}), "https://p.test/page?q");
  EXPECT_EQ(referer({"https://b.test/", "https://p.test/"}), "https://p.test/");
  EXPECT_EQ(referer({"http://b.test/", "https://p.test/"}), "");
}

TEST(RedirectChain, ACookieGoesBackOnlyWhereItMay) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"n=1", "/x/z", "n=1"},
      {"n=1", "/xz", ""},
      {"n=1; Path=/", "/z", "n=1"},
      {"n=1; Path=/; Domain=a.test", "https://b.a.test/", ""},
      {"n=1; Path=/", "http://a.test:81/", "n=1"},
      {"n=1; Path=/; Secure", "http://a.test/", ""},
      {"n=1; Max-Age=0", "/x/z", ""},
      {"n=1; Expires=Thu, 01-Jan-1970 00:00:00 GMT", "/x/z", ""}};
  for (const auto& [cookie, hop, sent] : cases)
    EXPECT_EQ(detail::joinedHeader(sentAfter({}, {hop}, cookie), "Cookie"), sent) << cookie;
  EXPECT_EQ(sentAfter({}, {"https://b.test/", "https://a.test/x"}, "n=1"),
            (Headers{{"Cookie", "n=1"}}));
  EXPECT_EQ(sentAfter({{"Cookie", "n=0; m=0"}}, {"z"}, "n=1"), (Headers{{"Cookie", "m=0; n=1"}}));
}

}  // namespace
}  // namespace triptych::test
