#include <fcntl.h>

#include <csignal>

#include "demo/command/digest.h"
#include "demo/command/manifest.h"
#include "tests/demo/job_fixture.h"

namespace triptych::test {
namespace {

TEST_F(LongJobTest, TheCountsAddUpAndFailuresAreGrouped) {
  writeFile(list, concat("id,images\n1,", url, '|', url, "?2\n2,\n3,", server.url("/a.png"), "\n4,",
                         server.url("/b.png?x=1&amp;y=2\n")));
  const Finished finished = triptych(job());
  EXPECT_EQ(finished.status, 1);
  for (const char* words : {"Read 4 rows", "1 extra URL", "2 loaded", "2 failed, 1 skipped",
                            "2  HTTP 404: 127.0.0.1", "replace each &amp;"})
    EXPECT_THAT(finished.err, HasSubstr(words));
  writeFile(list, concat("id,url\n1,\n2,", url));
  EXPECT_EQ(triptych(job()).status, 0);
}

TEST_F(LongJobTest, AfterAStopOnlyWhatIsLeftIsDoneUnlessTheSettingsChange) {
  for (const auto& [signal, size, requests] :
       {std::tuple(SIGINT, "9x9", 0), {SIGKILL, "9x9", 0}, {SIGKILL, "8x8", 40}}) {
    std::atomic<bool> stalls = true;
    Counter reachedLast;
    const ScriptedServer host([&](const Conversation& talk) {
      if (talk.target != "/last") return talk.respond(200, blue);
      if (!stalls) return talk.respond(200, solidPng(kRed));
      reachedLast.add();
      talk.stall();
    });
    fs::remove_all(out);
    writeFile(list, "id,url\n" + numberedRows(host, 40) + "last," + host.url("/last"));
    int output[2];
    ASSERT_EQ(::pipe2(output, O_CLOEXEC), 0);
    Process first(commandLine(job({"--size", "9x9", "--json"})), {.outputDescriptor = output[1]});
    ::close(output[1]);
    char byte = 0;
    for (int lines = 0; lines < 40 && ::read(output[0], &byte, 1) == 1;)
      lines += byte == '\n' ? 1 : 0;
    reachedLast.waitFor();
    first.signal(signal);
    EXPECT_EQ(first.wait().status, 128 + signal);
    ::close(output[0]);

    stalls = false;
    EXPECT_EQ(triptych(job({"--size", size, "--manifest", manifest})).status, 0);
    EXPECT_EQ(host.requests.value(), 41 + 1 + requests) << signal;
    EXPECT_THAT(savedFiles(), SizeIs(41));
    EXPECT_THAT(manifestRows(), SizeIs(41));
    for (const json& row : manifestRows())
      EXPECT_EQ(row["sha256"], command::sha256Hex(readFile(row["path"].get<std::string>())));
  }
}

TEST_F(LongJobTest, OnlyFailuresAreRetried) {
  writeFile(list, concat(url, '\n', server.url("/late.png")));
  EXPECT_THAT(triptych(job()).err, HasSubstr("--retry-failed"));
  server.serve("/late.png", {blue});
  const Finished retried = triptych(job({"--retry-failed", "--json"}));
  EXPECT_EQ(retried.status, 0);
  EXPECT_EQ(rowsOf(retried).at(0)["source"], "saved");
  EXPECT_EQ(server.requestCount(), 3);
  EXPECT_THAT(savedFiles(), SizeIs(2));
}

TEST_F(LongJobTest, OriginalsKeepTheirBytesUnderSafeNamesFromAColumn) {
  const std::string jpeg = encoded(solid({9, 7}, kRed), FileFormat::Jpeg);
  const std::string moved = server.serve("/moved", {"", {{"Location", url}}, 302});
  writeFile(list, concat("sku,url\nshoe,", server.serve("/liar.png", {jpeg}), "\nSHOE,", moved,
                         "\n../../up,", url, "\nNUL,", url, "?2\npage,",
                         server.serve("/page.png", {"<html></html>"})));
  EXPECT_EQ(triptych(job({"--format", "original", "--name-column", "sku", "--manifest", manifest}))
                .status,
            1);
  const std::vector<json> rows = manifestRows();
  ASSERT_THAT(rows, SizeIs(5));
  EXPECT_EQ(readFile(out + "/shoe.jpg"), jpeg);
  EXPECT_EQ(rows[0], (json{{"status", "ok"},
                           {"url", server.url("/liar.png")},
                           {"path", out + "/shoe.jpg"},
                           {"width", 9},
                           {"height", 7},
                           {"bytes", jpeg.size()},
                           {"sha256", run({"sha256sum"}, {jpeg}).out.substr(0, 64)},
                           {"final_url", server.url("/liar.png")},
                           {"line", 2},
                           {"row", {{"sku", "shoe"}, {"url", server.url("/liar.png")}}}}));
  EXPECT_THAT(rows[1]["path"].get<std::string>(),
              testing::MatchesRegex(".*/SHOE-[0-9a-z]{12}\\.png"));
  EXPECT_EQ(rows[1]["final_url"], url);
  EXPECT_EQ(rows[2]["path"], out + "/up.png");
  EXPECT_NE(rows[3]["path"], out + "/NUL.png");
  EXPECT_EQ(rows[4]["status"], "failed");
  EXPECT_THAT(savedFiles(), SizeIs(4));
}

TEST(Manifest, TextStaysTextInASpreadsheet) {
  const std::pair<const char*, const char*> cases[] = {
      {"plain", "plain"},   {"-1.5", "-1.5"},  {"=1+1", "'=1+1"},
      {" @x", "' @x"},      {"-2+3", "'-2+3"}, {"+a,\"b\"", R"("'+a,""b""")"},
      {"a;=1", "\"a;'=1\""}};
  for (const auto& [text, cell] : cases) EXPECT_EQ(command::csvCell(text), cell);
}

TEST_F(LongJobTest, AHostThatAnswersNothingDoesNotHoldUpThoseAfterIt) {
  Counter reachedSecond;
  const ScriptedServer slow([&](const Conversation& talk) {
    reachedSecond.waitFor(5);
    talk.respond(200, blue);
  });
  const ScriptedServer quick([&](const Conversation& talk) {
    talk.respond(200, blue);
    reachedSecond.add();
  });
  writeFile(list, "id,url\n" + numberedRows(slow, 500) + numberedRows(quick, 5));
  EXPECT_EQ(triptych(job({"--manifest", manifest})).status, 0);
  const std::vector<json> rows = manifestRows();
  ASSERT_THAT(rows, SizeIs(505));
  for (int row = 0; row < 500; ++row) EXPECT_EQ(rows[row]["row"]["id"], std::to_string(row));
}

TEST_F(LongJobTest, ARateLimitHoldsForEachHostByItself) {
  const ScriptedServer first([&](const Conversation& talk) { talk.respond(200, blue); });
  const ScriptedServer second([&](const Conversation& talk) { talk.respond(200, blue); });
  writeFile(list, "id,url\n" + numberedRows(first, 100) + numberedRows(second, 100));
  const Process process(commandLine(job({"--rate", "0.005"})));
  first.requests.waitFor();
  second.requests.waitFor();
  EXPECT_EQ(first.requests.value() + second.requests.value(), 2);
}

TEST_F(LongJobTest, TheManualsRecipeForGnuParallelDoesEachRowOnce) {
  if (findProgram("parallel").empty()) GTEST_SKIP() << "GNU parallel is not installed";
  const ScriptedServer host([&](const Conversation& talk) { talk.respond(200, blue); });
  writeFile(list, "id,url\nnone,\n" + numberedRows(host, 60));
  const std::string manual = readFile(sourceDirectory() / "docs/jobs.md");
  const std::size_t start = manual.find("\nparallel ");
  const std::string recipe = manual.substr(start, manual.find("```", start) - start);
  const Finished finished =
      run({"bash", "-ec", "cd \"$HOME\"; PATH=$0:$PATH" + recipe,
           fs::path(builtCommand()).parent_path()},
          {.environment = {"HOME=" + scratch.path().string(),
                           "XDG_CACHE_HOME=" + (scratch / "cache").string()}});
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_EQ(host.requests.value(), 60);
  EXPECT_THAT(savedFiles(), SizeIs(60));
  const std::string merged = readFile(scratch / "manifest.csv");
  EXPECT_THAT(detail::splitList(merged, '\n'), SizeIs(62));
  EXPECT_THAT(merged, testing::StartsWith("status,url,path,"));
}

// Machines that run different releases must still agree.
TEST_F(LongJobTest, AUrlsShardNeverChanges) {
  for (const auto& [input, shard] : {std::pair("http://example.com/a.png", "874/1000"),
                                     {"http://example.com/b.png", "415/1000"}})
    EXPECT_THAT(rowsOf(triptych({"fetch", input, "--offline", "--json", "--shard", shard})),
                SizeIs(1));
}

}  // namespace
}  // namespace triptych::test
