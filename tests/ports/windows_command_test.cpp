// Built for Linux, these drive the Windows command under Wine.

#include "tests/demo/command_fixture.h"
#include "tests/support/nginx.h"
#include "tests/support/relay.h"

namespace triptych::test {
namespace {

class WindowsCommandTest : public CommandTest {
 protected:
  void SetUp() override {
    if (windowsPrograms().empty()) GTEST_SKIP() << "tests/run --step windows runs this";
  }

  static std::string outcomeOf(const Finished& finished) {
    const json row = rowsOf(finished).at(0);
    return row["ok"] == true ? row["source"] : row["error"]["kind"];
  }
};

TEST_F(WindowsCommandTest, ACacheOfEitherSystemOpensOnTheOther) {
  const Words programs{builtCommand(), commandProgram()};
  for (const std::size_t writer : {0, 1}) {
    const std::string cache = scratch / concat("cache", writer);
    const auto fetch = [&](std::size_t system, const std::string& option) {
      return outcomeOf(
          run({programs[system], "fetch", url + "?é", "--json", option, "--cache-dir", cache}));
    };
    ASSERT_EQ(fetch(writer, "--size=8x8"), "network");
    EXPECT_EQ(fetch(1 - writer, "--offline"), "disk");
    fs::remove_all(cache + "/http");
    EXPECT_EQ(fetch(1 - writer, "--size=8x8"), "disk");
    EXPECT_EQ(run({programs[1 - writer], "cache", "verify", "--cache-dir", cache}).status, 0);
  }
  EXPECT_EQ(server.requestCount(), 2);
}

TEST_F(WindowsCommandTest, PathsMayBeLongAndInAnyScript) {
  std::string deep = scratch.path();
  for (int level = 0; level < 6; ++level) deep += "/Ж 写真 🙂 " + std::string(40, 'x');
  writeFile(deep + "/список.csv", "name,url\n猫," + url);
  writeFile(deep + "/青.png", solidPng(kBlue));
  const Finished finished =
      run({commandProgram(), "fetch", deep + "/青.png", "-i", deep + "/список.csv", "--name-column",
           "name", "-o", deep + "/出力", "--manifest", deep + "/итог.csv", "--cache-dir", deep});
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(filesIn(deep + "/出力", ".png"), ElementsAre("猫.png", testing::StartsWith("青-")));
  EXPECT_THAT(readFile(deep + "/итог.csv"), HasSubstr("/出力/猫.png,"));
  EXPECT_THAT(filesIn(deep + "/http", ".1"), SizeIs(1));
  const std::string list = deep + "/список.csv";
  EXPECT_THAT(triptych({"fetch", "-i", list, "--manifest", list}).err,
              HasSubstr("the list itself"));
}

TEST_F(WindowsCommandTest, ItExpandsWildcardsAndKnowsDrives) {
  for (const char* name : {"a.png", "b.png", "c.txt"}) writeFile(scratch / name, solidPng(kRed));
  std::string folder = "Z:" + (scratch / "").string();
  std::ranges::replace(folder, '/', '\\');
  const std::vector<json> rows = rowsOf(
      triptych({"fetch", folder + "*.png", folder + "absent.png", "--json", "-o", folder + "out"}));
  ASSERT_THAT(rows, SizeIs(3));
  EXPECT_THAT(filesIn(scratch / "out", ".png"),
              ElementsAre(testing::StartsWith("a-"), testing::StartsWith("b-")));
  EXPECT_EQ(rows[2]["error"]["kind"], "io");
}

TEST_F(WindowsCommandTest, NamesThatDifferOnlyInCaseGetAFileEach) {
  const Finished finished = triptych(
      {"fetch", "-i", "-", "--name-column", "name", "-o", scratch / "out"},
      {concat("name,url\nЁж,", url, "\nёж,", server.serve("/blue.png", {solidPng(kBlue)}))});
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(filesIn(scratch / "out", ".png"), ElementsAre("Ёж.png", testing::StartsWith("ёж-")));
}

TEST_F(WindowsCommandTest, TheCacheIsUnderLocalAppData) {
  const json stats = rowsOf(run({commandProgram(), "cache", "stats", "--json"})).at(0);
  EXPECT_THAT(stats["directory"].get<std::string>(), testing::EndsWith("/AppData/Local/triptych"));
}

TEST_F(WindowsCommandTest, AConsoleGetsABar) {
  EXPECT_THAT(onTerminal({"fetch", url, server.url("/missing")}, {"TERM=xterm"}),
              testing::AllOf(HasSubstr("░"), HasSubstr("1 loaded")));
}

TEST_F(WindowsCommandTest, ItTrustsTheSystemsCertificatesOrThoseGiven) {
  const Nginx nginx({.tls = true, .certifiedAs = "DNS:localhost"});
  writeFile(nginx.root() / "a.png", solidPng(kRed));
  const auto fetch = [&](const std::string& option) {
    return outcomeOf(run({commandProgram(), "fetch", byName(nginx.url("/a.png")), "--json",
                          "--cache-size=0", option},
                         {.environment = {"SSL_CERT_FILE="}}));
  };
  EXPECT_EQ(fetch("-q"), "tls");
  EXPECT_EQ(fetch("--ca-file=" + nginx.certificate().string()), "network");
  const std::string der =
      run({"openssl", "x509", "-in", nginx.certificate(), "-outform", "der"}).out;
  ASSERT_EQ(run({"wine", windowsPrograms() / "trust_certificate.exe"}, {der}).status, 0);
  EXPECT_EQ(fetch("-q"), "network");
}

TEST_F(WindowsCommandTest, DownloadsShareOneConnectionOverHttp2) {
  Nginx nginx({.tls = true, .certifiedAs = "DNS:localhost"});
  writeFile(nginx.root() / "a.png", solidPng(kRed));
  Words words{"fetch", "--ca-file", nginx.certificate()};
  for (int index = 0; index < 20; ++index)
    words.push_back(byName(nginx.url(concat("/a.png?", index))));
  EXPECT_EQ(triptych(words).status, 0);
  const Words log = nginx.stopAndReadLog();
  ASSERT_THAT(log, SizeIs(20));
  EXPECT_THAT(log, Each(testing::AllOf(testing::StartsWith("HTTP/2.0 200"), log[0])));
}

TEST_F(WindowsCommandTest, ALinkThatBreaksInTheHandshakeOrAfterIsTriedAgain) {
  const Nginx nginx({.tls = true, .certifiedAs = "DNS:localhost"});
  writeFile(nginx.root() / "a.png", solidPng(kRed));
  Relay relay(nginx.port());
  const Words words{"fetch", byName(relay.url("https", "/a.png")), "--reload", "--ca-file",
                    nginx.certificate()};
  ASSERT_EQ(triptych(words).status, 0);
  const std::size_t length = relay.bytesFromServer;
  for (const Relay::Fault fault : {Relay::Fault::Cut, Relay::Fault::Reset}) {
    for (std::size_t point = 0; point < 6; ++point) {
      relay.breakNext(1, fault, length * point / 6);
      const Finished finished = triptych(words);
      EXPECT_EQ(finished.status, 0) << point << finished.err;
    }
  }
}

}  // namespace
}  // namespace triptych::test
