#include "loader/http/stored_headers.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

class CredentialsTest : public LoaderFixture {
 protected:
  TestServer server;
  const std::string url = server.serve(
      "/a",
      {solidPng(kRed),
       {{"Set-Cookie", "id=SECRET"}, {"Vary", "Authorization, X-Tenant"}, {"X-Tenant", "SECRET"}}});
};

TEST_F(CredentialsTest, ReachNoLogMessageOrCacheFile) {
  const LogCapture log(LogLevel::Debug);
  options.http.headers = {{"X-Tenant", "SECRET"}};
  server.serve("/busy", {"", {}, 503});
  server.serve("/moved", {"", {{"Location", "/a?token=SECRET"}}, 302});
  std::string everything;
  for (const char* path : {"/a", "/busy", "/moved", "/missing"}) {
    const std::string withSecrets =
        concat("http://me:SECRET@", server.url(path).substr(7), "?sig=SECRET");
    for (Request request :
         {Request(withSecrets), Request(withSecrets + "&s=SECRET").cacheKey(path)}) {
      const Result<Image> image = loader().get(request.header("Cookie", "SECRET").size(8, 8));
      if (!image) everything += image.error().message;
    }
  }
  everything += loader().get("http://me:SECRET@bad host/").error().message;
  everything += loader().get(Request(url).header("X-Key", "SECRET\r\n")).error().message;
  restart();
  ASSERT_THAT(cacheFiles(".0"), SizeIs(8));
  for (const std::string& name : cacheFiles(""))
    everything += readFile(options.cacheDirectory / name);
  for (const std::string& line : log.lines()) everything += line;
  EXPECT_THAT(everything, HasSubstr("/busy"));
  EXPECT_THAT(everything, Not(HasSubstr("SECRET")));
  EXPECT_THAT(everything, Not(HasSubstr("bWU6U0VDUkVU")));
}

TEST_F(CredentialsTest, ReachNoStoredHeaderByWayOfAUrlOrAnEcho) {
  const std::string echoing = server.serve("/echo", {solidPng(kRed),
                                                     {{"Vary", "Referer, Origin"},
                                                      {"Refresh", "9; url=/a?token=SECRET"},
                                                      {"ETag", "\"/a?sig=SECRET\""},
                                                      {"X-Request", "%2Fa%3Ftoken%3DSECRET"},
                                                      {"X-Debug", "Bearer SECRET"}}});
  const auto from = [&](const char* page) {
    return Request(echoing)
        .size(8, 8)
        .header("Referer", page)
        .header("Origin", "http://me:SECRET@h");
  };
  get(from("http://h/page?token=SECRET"));
  restart();
  ASSERT_THAT(cacheFiles(".0"), SizeIs(2));
  for (const std::string& name : cacheFiles(".0"))
    EXPECT_THAT(readFile(options.cacheDirectory / name), Not(HasSubstr("SECRET")));
  EXPECT_EQ(get(from("http://h/page?token=SECRET")), "disk RRRR");
  EXPECT_EQ(get(from("http://h/page?token=OTHER")), "network RRRR");
}

TEST(Vary, AnEntryThatHoldsTheWholeRefererStillMatches) {
  const Headers request{{"Referer", "http://h/page?a=1"}};
  const detail::ResponseRecord stored{"http://h/a", request, 200, {{"Vary", "Referer"}}};
  EXPECT_TRUE(detail::matchesVary(stored, request));
  EXPECT_FALSE(detail::matchesVary(stored, {{"Referer", "http://h/page?a=2"}}));
}

TEST_F(CredentialsTest, AHeaderThatSpellsAnAccountIsNotThatAccount) {
  const auto token = [](std::string_view, std::stop_token) -> Result<std::string> {
    return "Bearer a";
  };
  ImagePoller poller(loader());
  for (const auto& [account, name] :
       {std::pair("alice", "Authorization"), {"", "Authorization"}, {"bob", "X-Tenant"}}) {
    const Request signedIn = Request(url).token(account, token, name);
    const Request pretending = Request(url).header(name, concat("account ", account));
    EXPECT_EQ(get(signedIn), "network RRRR");
    EXPECT_EQ(get(pretending), "network RRRR");
    EXPECT_FALSE(signedIn.hasSameSource(pretending));
    EXPECT_NE(&poller.poll(signedIn), &poller.poll(pretending));
  }
}

TEST_F(CredentialsTest, DifferentOnesShareNeitherAJobNorAnEntry) {
  ONLY_ON_LIBCURL("a manager may add an Authorization of its own, so the server is asked again");
  loader().pause();
  const std::vector<Request> requests = {url,
                                         Request(url).header("Authorization", "a"),
                                         Request(url).header("Authorization", "b"),
                                         "http://me:pw@" + url.substr(7),
                                         url + "?token=1",
                                         url + "?token=2"};
  for (const Request& request : requests) load(request);
  loader().resume();
  EXPECT_THAT(results.waitFor(6), Each("network RRRR"));
  restart();
  for (const Request& request : requests) EXPECT_EQ(get(request), "disk RRRR");
  EXPECT_EQ(server.requestCount(), 6);
  restart();
  options.http.headers = {{"X-Api-Key", "k"}};
  EXPECT_EQ(get(url), "network RRRR");
}

TEST_F(CredentialsTest, TheCallersKeyHitsWhateverTheSignature) {
  get(Request(url + "?s=1").header("Authorization", "old").cacheKey("avatar 7"));
  const Request later = Request(url + "?s=2").header("Authorization", "new").cacheKey("avatar 7");
  EXPECT_EQ(get(later), "memory RRRR");
  restart();
  EXPECT_EQ(get(later), "disk RRRR");
}

TEST_F(CredentialsTest, FollowARedirectOnlyWithinTheOrigin) {
  SharedList<std::string> seen;
  const ScriptedServer origin([&](const Conversation& talk) {
    seen.add(talk.header("X-Api-Key") + talk.header("Cookie") + talk.header("Authorization"));
    talk.respond(302, "", concat("Location: ", talk.number == 0 ? "/second" : url, "\r\n"));
  });
  options.http.headers = {{"X-Api-Key", "k"}};
  EXPECT_EQ(get(Request("http://me:pw@" + origin.url().substr(7)).header("Cookie", "c")),
            "network RRRR");
  EXPECT_THAT(seen.items(), ElementsAre("kcBasic bWU6cHc=", "kcBasic bWU6cHc="));
  for (const char* name : {"X-Api-Key", "Cookie", "Authorization"})
    EXPECT_EQ(server.lastHeader(name), "");
  EXPECT_THAT(server.lastHeader("User-Agent"), testing::StartsWith("Triptych/"));
}

TEST_F(CredentialsTest, AHeaderWithALineBreakIsRefused) {
  EXPECT_THAT(loader().get(Request(url).header("X-A", "1\r\nX-B: 2")),
              FailsWith(ErrorKind::InvalidUrl, "line break"));
  EXPECT_EQ(get(Request(url).header("X-A\n", "1")), "invalid_url");
  EXPECT_EQ(server.requestCount(), 0);
  EXPECT_THROW(ImageLoader({.http = {.headers = {{"X-A", "1\n"}}}}), std::invalid_argument);
}

}  // namespace
}  // namespace triptych::test
