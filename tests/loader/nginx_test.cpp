#include "tests/support/nginx.h"

#include <list>
#include <set>

#include "tests/support/loader_fixture.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

using testing::StartsWith;

class NginxTest : public LoaderFixture {
 protected:
  void SetUp() override {
    if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  }

  Nginx& startSecure(const std::string& directives = "") {
    Nginx& server = nginx.emplace(Nginx::Setup{.tls = true, .server = directives});
    writeFile(server.root() / "a.png", solidPng(kRed));
    options.http.caFile = server.certificate();
    return server;
  }

  std::optional<Nginx> nginx;
};

TEST_F(NginxTest, TlsIsVerifiedByDefault) {
  const std::string url = startSecure().url("/a.png");
  EXPECT_EQ(get("https://localhost" + url.substr(17)), "tls");
  EXPECT_EQ(get(url), "network RRRR");
  restart();
  options.http.caFile.clear();
  EXPECT_THAT(loader().get(url + "?again"), FailsWith(ErrorKind::Tls, "certificate"));
  EXPECT_EQ(loader().stats().requests, 1);
}

TEST_F(NginxTest, NoRequestWaitsOnAConnectionThatIsFullOfWhatWasCancelled) {
  ONLY_ON_LIBCURL("Qt's connections are not ours to close");
  Nginx& server = startSecure("location = /large.png { limit_rate 100k; }");
  writeFile(server.root() / "large.png", solidPng(kBlue) + std::string(8 * kMebibyte, '\0'));
  const auto target = std::make_shared<RecordingTarget>();
  loader().load(server.url("/large.png"), target);
  target->progress.waitFor(1);
  target->cancelLoad();
  settle();
  EXPECT_EQ(get(server.url("/a.png")), "network RRRR");
  restart();
  const std::vector<std::string> log = server.stopAndReadLog();
  EXPECT_THAT(std::set(log.begin(), log.end()), SizeIs(2));
}

TEST_F(NginxTest, Http2PutsEveryRequestOnOneConnection) {
  Nginx& server = startSecure();
  for (int index = 0; index < 40; ++index) load(server.url(concat("/a.png?", index)));
  EXPECT_THAT(results.waitFor(40), Each("network RRRR"));
  const std::vector<std::string> log = server.stopAndReadLog();
  EXPECT_THAT(log, SizeIs(40));
  EXPECT_THAT(std::set(log.begin(), log.end()), ElementsAre(StartsWith("HTTP/2.0 200")));
}

TEST_F(NginxTest, RevalidatesAndUndoesGzip) {
  Nginx& server = startSecure("expires 60s; gzip on; gzip_types *; gzip_vary on;");
  EXPECT_EQ(get(server.url("/a.png")), "network RRRR");
  EXPECT_NE(loader().stats().bytesDownloaded, solidPng(kRed).size());
  restart();
  clock->advance(2min);
  EXPECT_EQ(get(server.url("/a.png")), "revalidated RRRR");
  EXPECT_THAT(server.stopAndReadLog(),
              ElementsAre(StartsWith("HTTP/2.0 200"), StartsWith("HTTP/2.0 304")));
}

TEST_F(NginxTest, AStalledDownloadResumesByRange) {
  // Only a request without Range is throttled, to a standstill.
  Nginx& server =
      startSecure("if ($http_range = '') { set $limit_rate 1; } limit_rate_after 100k;");
  const std::string file = encoded(noise({300, 300}, 1));
  writeFile(server.root() / "large.png", file);
  options.http.stallTimeout = 500ms;
  EXPECT_EQ(asText(*loader().getBytes(server.url("/large.png"))->bytes), file);
  EXPECT_EQ(loader().stats().bytesDownloaded, file.size());
  EXPECT_THAT(server.stopAndReadLog(),
              Contains(StartsWith(isOnLibcurl() ? "HTTP/2.0 206" : "HTTP/1.1 206")));
}

/// The recipe in docs/services.md, with this test's own paths.
Nginx::Setup documentedProxy(const std::string& origin) {
  const std::string page = readFile(sourceDirectory() / "docs/services.md");
  const auto between = [&](std::string_view first, std::string_view last) {
    const std::size_t start = page.find(first);
    return page.substr(start, page.find(last, start) + last.size() - start);
  };
  const auto replaced = [](std::string text, std::string_view from, std::string_view to) {
    return text.replace(text.find(from), from.size(), to);
  };
  return {.http = replaced(between("proxy_cache_path", ";"), "/var/cache/nginx/images", "images"),
          .server = replaced(between("location / {", "}"), "https://images.example.com", origin)};
}

TEST_F(NginxTest, ThreeProcessesBehindTheDocumentedProxyCostOneRequestAnImage) {
  TestServer origin;
  const Nginx proxy(documentedProxy(origin.url("")));
  std::string list;
  for (int index = 0; index < 10; ++index) {
    origin.serve(concat('/', index), {solidPng(kRed)});
    list += proxy.url(concat('/', index, '\n'));
  }
  std::list<Process> processes;
  for (const char* cache : {"one", "two", "three"}) {
    processes.emplace_back(std::vector<std::string>{builtCommand(), "fetch", "-i", "-",
                                                    "--cache-dir", scratch / cache},
                           Process::Options{list});
  }
  for (Process& process : processes)
    EXPECT_THAT(process.wait().err, HasSubstr("10 loaded (0 memory, 0 disk, 10 network)"));
  EXPECT_EQ(origin.requestCount(), 10);
}

}  // namespace
}  // namespace triptych::test
