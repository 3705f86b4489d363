#include "src/support/digest.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/nginx.h"

namespace triptych::test {
namespace {

class OkHttpTest : public LoaderFixture {
 protected:
  void SetUp() override {
    if (!Nginx::isInstalled() || findProgram("java").empty() ||
        !fs::exists("/usr/share/java/okhttp.jar")) {
      GTEST_SKIP() << "this needs nginx, a JDK and libokhttp-java";
    }
    const std::string directives =
        "expires 1h; location /gzip/ { gzip on; gzip_types *; } location /vary/ { gzip on; "
        "gzip_types *; gzip_vary on; }"
        "location /moved { return 301 /target.png; } location /ask/ { expires epoch; }";
    Nginx& clear = plain.emplace(Nginx::Setup{.server = directives});
    Nginx& tls = secure.emplace(Nginx::Setup{.tls = true, .server = directives});
    for (const char* name : {"a b é.png", "gzip/a.png", "vary/a.png", "target.png", "ask/a.png"})
      writeFile(clear.root() / name, picture);
    writeFile(tls.root() / "a.png", picture);
    urls = {clear.url("/a b é.png?q=é |"), tls.url("/a.png"), clear.url("/gzip/a.png"),
            clear.url("/moved"), clear.url("/vary/a.png")};
    options.http.caFile = tls.certificate();
  }

  /// Where OkHttp got each from, having checked the bytes.
  std::vector<std::string> loadWithOkHttp(const std::vector<std::string>& wanted) {
    std::vector<std::string> command{"java",
                                     "-cp",
                                     "/usr/share/java/okhttp.jar:/usr/share/java/okio.jar",
                                     sourceDirectory() / "tests/loader/OkHttpClientMain.java",
                                     options.cacheDirectory / "http",
                                     options.http.caFile};
    command.insert(command.end(), wanted.begin(), wanted.end());
    const Finished java = run(command, {.environment = {"LC_ALL=C.UTF-8"}});
    EXPECT_EQ(java.status, 0) << java.err;
    std::vector<std::string> sources;
    for (std::string_view line : detail::splitList(java.out, '\n')) {
      sources.emplace_back(detail::takeUntil(line, ' '));
      EXPECT_EQ(line, detail::md5(picture));
    }
    return sources;
  }

  std::size_t stopAndCountRequests() {
    return plain.value().stopAndReadLog().size() + secure.value().stopAndReadLog().size();
  }

  const std::string picture = solidPng(kRed);
  std::optional<Nginx> plain, secure;
  std::vector<std::string> urls;
};

TEST_F(OkHttpTest, ReadsWhatWeWrote) {
  for (const std::string& url : urls) ASSERT_EQ(get(url), "network RRRR");
  EXPECT_THAT(loadWithOkHttp(urls), ElementsAre("disk", "disk", "disk", "disk", "disk"));
  EXPECT_EQ(stopAndCountRequests(), 6);
}

TEST_F(OkHttpTest, WritesWhatWeRead) {
  ASSERT_THAT(loadWithOkHttp(urls),
              ElementsAre("network", "network", "network", "network", "network"));
  for (const std::string& url : urls) EXPECT_EQ(get(Request(url).size(8, 8)), "disk RRRR") << url;
  EXPECT_EQ(loader().cache().verify(), 6 + 5);
  EXPECT_EQ(stopAndCountRequests(), 6);
}

TEST_F(OkHttpTest, AndWeRevalidateEachOthersEntries) {
  const std::string ours = plain.value().url("/ask/a.png?ours");
  const std::string theirs = plain.value().url("/ask/a.png?theirs");
  get(ours);
  restart();
  EXPECT_THAT(loadWithOkHttp({ours, theirs}), ElementsAre("revalidated", "network"));
  for (const std::string& url : {ours, theirs, theirs}) EXPECT_EQ(get(url), "revalidated RRRR");
  restart();
  EXPECT_THAT(loadWithOkHttp({ours, theirs}), ElementsAre("revalidated", "revalidated"));
}

}  // namespace
}  // namespace triptych::test
