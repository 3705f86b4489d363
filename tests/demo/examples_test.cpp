// The examples that open no window. tests/python/test_window_examples.py runs the others.

#include <unistd.h>

#include "tests/support/loader_fixture.h"
#include "tests/support/process.h"
#include "tests/support/scripted_server.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

class ExamplesTest : public LoaderFixture {
 protected:
  static std::vector<std::string> commandOf(const std::string& name,
                                            std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(),
                     fs::path(builtCommand()).parent_path() / ("example-" + name));
    return arguments;
  }
  Finished example(const std::string& name, std::vector<std::string> arguments) const {
    return run(commandOf(name, std::move(arguments)), {.environment = {cacheHome}});
  }

  /// Returns the service's URL for `source`, less the size.
  std::string startService(const std::vector<std::string>& arguments, const std::string& source) {
    int ends[2];
    if (::pipe(ends) != 0) throw std::runtime_error("no pipe");
    service.emplace(commandOf("thumbnail-service", arguments),
                    Process::Options{.outputDescriptor = ends[1], .environment = {cacheHome}});
    ::close(ends[1]);
    std::string line;
    for (char next = 0; ::read(ends[0], &next, 1) == 1 && next != '\n';) line += next;
    ::close(ends[0]);
    return concat(line.substr(line.rfind(' ') + 1), "/thumbnail?url=", source, "&size=");
  }

  const std::string cacheHome = "XDG_CACHE_HOME=" + (scratch / "home").string();
  std::optional<Process> service;
};

TEST_F(ExamplesTest, TheThumbnailServiceFetchesOnceForEverySize) {
  TestServer origin;
  const std::string url =
      startService({"0", "127.0.0.1"}, origin.serve("/a.png", {solidPng(kRed, {400, 200})}));
  for (const int side : {64, 32}) {
    const Image thumbnail = loader().get(concat(url, side)).value();
    EXPECT_EQ(thumbnail.original.format, "jpeg");
    EXPECT_EQ(thumbnail.original.size, (Size{side, side / 2}));
  }
  EXPECT_EQ(origin.requestCount(), 1);
  EXPECT_THAT(loader().get(url + "0"), FailsWith(ErrorKind::Http, "400"));
}

TEST_F(ExamplesTest, TheThumbnailServiceRefusesPrivateAddresses) {
  TestServer origin;
  const std::string url = startService({"0"}, origin.serve("/a.png", {solidPng(kRed)}));
  EXPECT_THAT(loader().get(url + "64"), FailsWith(ErrorKind::Http, "403"));
  EXPECT_EQ(origin.requestCount(), 0);
}

TEST_F(ExamplesTest, SigningInRefreshesTheTokenAndSigningOutLeavesNothing) {
  SharedList<std::string> tokens;
  const ScriptedServer server([&](const Conversation& talk) {
    tokens.add(talk.header("Authorization"));
    talk.respond(talk.header("Authorization") == "Bearer new" ? 200 : 401, solidPng(kRed));
  });
  const Finished finished = example("sign-in", {server.url("/me.png"), "ann", "old", "new"});
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.out,
              testing::MatchesRegex("Signed in: network\nOnce more: memory\nSigned out: .*401.*"));
  EXPECT_THAT(tokens.items(), ElementsAre("Bearer old", "Bearer new", ""));
  EXPECT_THAT(filesIn(scratch / "home", ".1"), testing::IsEmpty());
}

TEST_F(ExamplesTest, WhatWasSavedIsShownOffline) {
  const ScriptedServer server([](const Conversation& talk) {
    talk.respond(200, solidPng(kRed, {512, 256}), "Cache-Control: no-store\r\n");
  });
  EXPECT_EQ(example("offline", {"save", server.url("/a"), server.url("/b")}).status, 0);
  const Finished shown = example("offline", {"show", server.url("/b"), server.url("/other")});
  EXPECT_THAT(shown.out, testing::StartsWith("256x128"));
  EXPECT_THAT(shown.err, HasSubstr("/other"));
  EXPECT_EQ(shown.status, 1);
  EXPECT_EQ(server.requests.value(), 2);
}

TEST_F(ExamplesTest, AnOwnSchemeFollowsItsFilesAndStaysInItsFolder) {
  const auto load = [&](const std::string& url) {
    return example("own-scheme", {scratch / "assets", url});
  };
  const fs::path icon = scratch / "assets/icons/a.png";
  writeFile(icon, solidPng(kRed, {128, 64}));
  EXPECT_EQ(load("asset:icons/a.png").out, "64x32 network\n");
  EXPECT_EQ(load("asset:icons/a.png").out, "64x32 revalidated\n");
  writeFile(icon, solidPng(kRed, {64, 128}));
  fs::last_write_time(icon, fs::last_write_time(icon) + 1h);
  EXPECT_EQ(load("asset:icons/a.png").out, "32x64 network\n");

  EXPECT_THAT(load("asset:missing.png").err, HasSubstr("404"));
  writeFile(scratch / "private.png", solidPng(kBlue));
  for (const std::string& name :
       {std::string("icons/../../private.png"), (scratch / "private.png").string()})
    EXPECT_THAT(load("asset:" + name).err, HasSubstr("outside the folder"));
}

}  // namespace
}  // namespace triptych::test
