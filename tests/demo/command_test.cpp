#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <regex>

#include "demo/command/output_names.h"
#include "demo/command/terminal.h"
#include "tests/demo/command_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

TEST_F(CommandTest, LoadsFromEachTierAndReportsAsSpecified) {
  const Finished first = triptych(
      {"fetch", "-i", "-", "--json", "--passes", "2", "--size", "32x32", "-o", scratch / "out"},
      {concat(url, '\n', server.url("/missing"))});
  EXPECT_EQ(first.status, 1);
  const std::vector<json> rows = rowsOf(first);
  ASSERT_THAT(rows, SizeIs(4));
  EXPECT_EQ(rows[0], (json{{"index", 0},
                           {"pass", 1},
                           {"url", url},
                           {"ok", true},
                           {"source", "network"},
                           {"width", 32},
                           {"height", 24},
                           {"frames", 1},
                           {"path", rows[2]["path"]}}));
  EXPECT_EQ(rows[1]["error"]["kind"], "http");
  EXPECT_EQ(rows[1]["error"]["status"], 404);
  EXPECT_EQ(rows[2]["source"], "memory");
  EXPECT_TRUE(*decodeText(readFile(rows[0]["path"].get<std::string>()))->bitmap ==
              solid({32, 24}, kRed));
  EXPECT_THAT(first.err, HasSubstr("line 2: the server answered HTTP 404"));
  EXPECT_THAT(first.err, HasSubstr("Pass 2: 1 loaded (1 memory, 0 disk, 0 network), 1 failed"));

  const Finished second = triptych({"fetch", url, "--json", "--offline"});
  EXPECT_EQ(second.status, 0);
  EXPECT_EQ(rowsOf(second).at(0)["source"], "disk");
  EXPECT_EQ(server.requestCount(), 2);
}

TEST_F(CommandTest, OnlyAnArgumentCanNameAFile) {
  const std::string file = scratch / "blue.png";
  writeFile(file, solidPng(kBlue));
  const std::vector<json> rows =
      rowsOf(triptych({"fetch", "-H", "X-A: b", file, "absent.png", "-i", "-", "--json", "--format",
                       "jpeg", "-o", scratch / "out"},
                      {file}));
  EXPECT_EQ(rows.at(0)["source"], "local");
  EXPECT_EQ(probe(asBytes(readFile(rows[0]["path"].get<std::string>())))->format, "jpeg");
  EXPECT_EQ(rows.at(1)["error"]["kind"], "io");
  EXPECT_EQ(rows.at(2)["error"]["kind"], "invalid_url");
}

TEST_F(CommandTest, AUrlThatIsCutOutOfALineIsPointedOut) {
  std::string labelled;
  for (int line = 0; line < 5; ++line) labelled += url + " a cat\n";
  const Finished cut = triptych({"fetch", "-q", "-i", "-"}, {labelled});
  EXPECT_EQ(cut.status, 0);
  EXPECT_THAT(cut.err, HasSubstr("line 1: the URL was cut out of a longer text: " + url));
  EXPECT_THAT(cut.err, HasSubstr("5 URLs were cut"));
  const Finished whole = triptych({"fetch", "-q", "-i", "-"}, {url + " a cat\n"});
  EXPECT_EQ(server.lastTarget(), "/red.png%20a%20cat");
  EXPECT_THAT(whole.err, HasSubstr("all of it was taken for the URL"));
}

TEST_F(CommandTest, NoColumnOfImagesIsLeftOutUnmentioned) {
  std::string table = "SKU,IMAGE1,IMAGE2,page\n";
  for (int row = 0; row < 150; ++row) table += concat(row, ',', url, ",,", server.url("/page\n"));
  table += concat("last,", url, ',', url, "?2,\n");
  const Finished guessed = triptych({"fetch", "-q", "-i", "-"}, {table});
  EXPECT_THAT(guessed.err, HasSubstr("images in \"IMAGE2\", which were left out"));
  const Finished both =
      triptych({"fetch", "-i", "-", "--column", "image1", "--column", "3", "--json"}, {table});
  EXPECT_THAT(rowsOf(both), SizeIs(152));
  EXPECT_THAT(both.err, Not(HasSubstr("left out")));
}

TEST_F(CommandTest, IfEveryRowOfAGuessedColumnFailsTheOthersAreNamed) {
  const Finished finished = triptych(
      {"fetch", "-q", "-i", "-"},
      {concat("url,thumbnail\n", server.url("/page"), ',', server.serve("/7", {solidPng(kRed)}))});
  EXPECT_THAT(finished.err,
              HasSubstr("every URL in \"url\" failed; there are also URLs in \"thumbnail\""));
}

TEST_F(CommandTest, AGuessedCodePageIsReportedAndAnotherCanBeChosen) {
  const std::string table = concat("sku,url\n\xca\xf0\xf3\xe6\xea\xe0,", url);
  const Words named{"fetch", "-q", "-i", "-", "--name-column", "sku", "-o", scratch / "out"};
  EXPECT_THAT(triptych(named, {table}).err, HasSubstr("line 2: this is not UTF-8"));
  EXPECT_THAT(triptych({"fetch", "-q", "-i", "-"}, {url + "?\xe9"}).err, HasSubstr("--encoding"));
  EXPECT_EQ(triptych({"fetch", "-q", "-i", "-"}, {table}).err, "");
  Words chosen = named;
  chosen.insert(chosen.end(), {"--encoding", "windows-1251"});
  EXPECT_EQ(triptych(chosen, {table}).err, "");
  EXPECT_TRUE(fs::exists(scratch / "out/Кружка.png"));
}

TEST_F(CommandTest, AnOriginalIsAskedForAsADownloadIs) {
  const std::string png = solidPng(kRed), webp = encoded(solid({8, 8}, kRed), FileFormat::Webp, 50);
  const ScriptedServer cdn([&](const Conversation& talk) {
    talk.respond(200, detail::contains(talk.header("Accept"), "webp") ? webp : png,
                 talk.target == "/varies" ? "Vary: Accept\r\n" : "");
  });
  for (const char* path : {"/varies", "/does-not-say"}) {
    ASSERT_EQ(triptych({"fetch", cdn.url(path)}).status, 0);
    const Finished finished =
        triptych({"fetch", cdn.url(path), "--format", "original", "-o", scratch / "out", "--json"});
    EXPECT_EQ(readFile(rowsOf(finished).at(0)["path"].get<std::string>()), png) << path;
  }
}

TEST_F(CommandTest, ASizeMayHaveOneNumber) {
  for (const auto& [size, width, height] :
       {std::tuple("16", 16, 12), {"32x", 32, 24}, {"x12", 16, 12}, {"X480", 64, 48}}) {
    const json row = rowsOf(triptych({"fetch", url, "--json", "--size", size})).at(0);
    EXPECT_EQ(row["width"], width) << size;
    EXPECT_EQ(row["height"], height) << size;
  }
}

TEST_F(CommandTest, AMissingOutputOrInputFlagIsPointedOut) {
  EXPECT_THAT(triptych({"fetch", url}).err, HasSubstr("Nothing was saved"));
  EXPECT_THAT(triptych({"fetch", url, "-o", scratch / "out"}).err,
              Not(HasSubstr("Nothing was saved")));
  for (const char* name : {"shop.csv", "urls"}) {
    writeFile(scratch / name, url);
    EXPECT_THAT(triptych({"fetch", scratch / name}).err, HasSubstr("give it as -i"));
  }
}

TEST_F(CommandTest, AnEmptyListIsPointedOut) {
  EXPECT_THAT(triptych({"fetch", "-q", "-i", "-"}, {"id,url\n"}).err, HasSubstr("no URLs"));
}

TEST_F(CommandTest, WrongUsageIsExplained) {
  const std::pair<Words, const char*> cases[] = {
      {{"fetch"}, "give a URL"},
      {{"fetch", url, "--size", "x"}, "WIDTHxHEIGHT"},
      {{"fetch", url, "--size", "10px"}, "WIDTHxHEIGHT"},
      {{"fetch", "-i", "-", "--encoding", "klingon"}, "--encoding"},
      {{"fetch", url, "--size", "0x5"}, "WIDTHxHEIGHT"},
      {{"fetch", url, "--fit", "snug"}, "contain|cover|fill"},
      {{"fetch", url, "--cache-size", "lots"}, "250M"},
      {{"fetch", url, "--jobs", "0"}, "--jobs"},
      {{"fetch", url, "--shard", "0/4"}, "from 1 to N"},
      {{"fetch", url, "--manifest", "m.txt"}, ".csv or .jsonl"},
      {{"fetch", url, "--format", "original", "--size", "9x9"}, "no --size"},
      {{"fetch", url, "--retry-failed"}, "--output"},
      {{"fetch", url, "-H", "X: 1\nY: 2"}, "line break"},
      {{"fetch", "-i", scratch / "absent"}, "No such file"},
      {{"fetch", "-i", scratch.path()}, "directory"},
      {{"fetch", url, "-o", "/dev/null/out"}, "/dev/null/out"},
      {{"cache"}, "subcommand"}};
  for (const auto& [words, explanation] : cases) {
    const Finished finished = triptych(words);
    EXPECT_EQ(finished.status, 2) << explanation;
    EXPECT_THAT(finished.err, HasSubstr(explanation));
  }
  EXPECT_EQ(server.requestCount(), 0);
}

TEST_F(CommandTest, TheManPageAndCompletionsKnowEveryFlag) {
  EXPECT_EQ(run({builtCommand(), "--version"}).out, "triptych " TRIPTYCH_VERSION "\n");
  const std::string help =
      run({builtCommand(), "fetch", "--help"}).out + run({builtCommand(), "cache", "--help"}).out;
  const std::regex flag("--[a-z-]+");
  EXPECT_GT(std::distance(std::sregex_iterator(help.begin(), help.end(), flag), {}), 20);
  for (const char* file : {"demo/shell/triptych.1", "demo/shell/triptych.bash",
                           "demo/shell/triptych.zsh", "docs/command.md"}) {
    std::string text = readFile(sourceDirectory() / file);
    std::erase(text, '\\');
    for (std::sregex_iterator found(help.begin(), help.end(), flag), end; found != end; ++found) {
      EXPECT_TRUE(detail::contains(text, found->str())) << file << " lacks " << found->str();
    }
  }
  const std::string complete = "source " + sourceDirectory().string() +
                               "/demo/shell/triptych.bash; COMP_WORDS=(triptych fetch --fit co); "
                               "COMP_CWORD=3; _triptych; echo ${COMPREPLY[@]}";
  EXPECT_EQ(run({"bash", "-c", complete}).out, "contain cover\n");
}

TEST(OutputNames, AreReadableDistinctAndOneSafeComponent) {
  const auto name = [](std::string_view input) { return command::outputStem(input) + ".png"; };
  EXPECT_EQ(name("http://example.com/a.png"), "a-ph55dzdh53sb.png");
  EXPECT_NE(name("http://h/x/a.png"), name("http://h/y/a.png"));
  const std::pair<std::string, std::string> cases[] = {
      {"http://h/My%20Caf%C3%A9.v2.JPG?w=1", "My-Café-v2"},
      {"http://h/..%2f..%2fetc%2fpasswd.png", "etc-passwd"},
      {"http://me:pw@h", "image"},
      {"example.com/a?token=x", "a"},
      {"http://h/-rf%1b%ff", "rf"},
      {"data:image/png;base64,QUJD", "image"},
      {"../up/.hidden.png", "hidden"},
      {"http://h/" + std::string(999, 'x'), std::string(60, 'x')}};
  for (const auto& [input, stem] : cases)
    EXPECT_THAT(name(input), testing::MatchesRegex(stem + "-[0-9a-z]{12}\\.png"));
}

TEST_F(CommandTest, NoInputPutsControlCodesOnTheTerminalOrBreaksTheJson) {
  EXPECT_EQ(command::printable("é\x1b[2J\xc2\x9b\xff\u202e"),
            "é\\x1b[2J\\xc2\\x9b\\xff\\xe2\\x80\\xae");
  const Finished finished = triptych({"fetch", "--json", "bad\x1b]0;title\a\xff\"\\\xc2\x9b"});
  EXPECT_EQ(rowsOf(finished).at(0)["ok"], false);
  EXPECT_THAT(finished.out + finished.err,
              Each(testing::AnyOf('\n', testing::AllOf(testing::Ge(' '), testing::Le('~')))));
}

TEST_F(CommandTest, ATerminalGetsABarAndColourUnlessToldNot) {
  const Words words{"fetch", url, server.url("/missing")};
  const std::string colored = onTerminal(words, {"TERM=xterm", "NO_COLOR="});
  EXPECT_THAT(colored, HasSubstr("░"));
  EXPECT_THAT(colored, HasSubstr("\x1b[1;31m"));
  EXPECT_THAT(onTerminal(words, {"TERM=xterm", "NO_COLOR=1"}), Not(HasSubstr("\x1b[1;31m")));
  EXPECT_THAT(onTerminal(words, {"TERM=dumb"}), Not(HasSubstr("\x1b")));
}

TEST_F(CommandTest, CtrlCStopsEvenWhileWaitingAndTheNextRunGoesOn) {
  const ScriptedServer stalling([](const Conversation& talk) {
    talk.respondInPart(solidPng(kBlue), 30);
    talk.stall();
  });
  int input[2];
  int output[2];
  ASSERT_EQ(::pipe2(input, O_CLOEXEC) + ::pipe2(output, O_CLOEXEC), 0);
  Process process(commandLine({"fetch", "-i", "-", "--json"}),
                  {.inputDescriptor = input[0], .outputDescriptor = output[1]});
  const std::string list = concat(url, '\n', stalling.url(), '\n');
  ASSERT_EQ(::write(input[1], list.data(), list.size()), std::ssize(list));
  char firstByte = 0;
  ASSERT_EQ(::read(output[0], &firstByte, 1), 1);
  stalling.requests.waitFor();
  process.signal(SIGINT);
  EXPECT_EQ(process.wait().status, 130);
  for (const int descriptor : {input[0], input[1], output[0], output[1]}) ::close(descriptor);
  EXPECT_THAT(filesIn(scratch / "cache", ".tmp"), IsEmpty());
  EXPECT_EQ(rowsOf(triptych({"fetch", url, "--json"})).at(0)["source"], "disk");
}

TEST_F(CommandTest, AClosedPipeOrAFullDiskEndsWithAReason) {
  int ends[2];
  ASSERT_EQ(::pipe2(ends, O_CLOEXEC), 0);
  ::close(ends[0]);
  for (const auto& [descriptor, reason] :
       {std::pair(ends[1], "closed"), {::open("/dev/full", O_WRONLY | O_CLOEXEC), "No space"}}) {
    const Finished finished =
        triptych({"fetch", url, "--json", "--passes", "1000"}, {.outputDescriptor = descriptor});
    ::close(descriptor);
    EXPECT_EQ(finished.status, 1);
    EXPECT_THAT(detail::splitList(finished.err, '\n'), ElementsAre(HasSubstr(reason)));
  }
}

TEST_F(CommandTest, AnImageThatCannotBeWrittenWholeLeavesNoFile) {
  Words limited = commandLine({"fetch", server.serve("/noise", {encoded(noise({99, 99}, 1))}),
                               "--cache-size", "0", "-o", scratch / "out"});
  limited.insert(limited.begin(), {"bash", "-c", "ulimit -f 4; exec \"$@\"", "bash"});
  const Finished finished = run(limited);
  EXPECT_EQ(finished.status, 1);
  EXPECT_THAT(finished.err, HasSubstr("cannot write"));
  EXPECT_THAT(filesIn(scratch / "out"), ElementsAre(".triptych/runs/lock"));
}

TEST_F(CommandTest, TheContactSheetOfALongListShowsItsStart) {
  std::string list = server.serve("/blue", {solidPng(kBlue)});
  for (int index = 0; index < 200; ++index) list += '\n' + url;
  EXPECT_THAT(triptych({"fetch", "-i", "-", "--sheet", scratch / "sheet.png"}, {list}).err,
              HasSubstr("the first 120 images"));
  const BitmapPtr sheet = decodeText(readFile(scratch / "sheet.png"))->bitmap;
  EXPECT_EQ(sheet->size(), (Size{12 + 11 * 76, 12 + 11 * 60}));
  EXPECT_EQ(pixelAt(*sheet, 20, 20), kBlue);
}

TEST_F(CommandTest, TheCacheCanBeCountedListedVerifiedAndEmptied) {
  const auto cache = [&](const char* action) {
    return rowsOf(triptych({"cache", action, "--json"}));
  };
  triptych({"fetch", url, url + "?2", url + "?3", "--size", "8x8"});
  EXPECT_EQ(cache("stats").at(0)["http"]["entries"], 3);
  EXPECT_THAT(triptych({"cache", "remove", url}).out, HasSubstr("removed"));
  EXPECT_THAT(cache("list"), SizeIs(4));
  flipBit(scratch / "cache" / filesIn(scratch / "cache", ".1").at(0), 40);
  EXPECT_EQ(triptych({"cache", "verify"}).status, 1);
  EXPECT_EQ(cache("verify").at(0),
            (json{{"sound", 3}, {"damaged", 0}, {"removed", json::array()}}));
  writeFile(scratch / "cache/http/notes.1", "mine");
  EXPECT_EQ(cache("clear").at(0)["removed"], 3);
  EXPECT_THAT(filesIn(scratch / "cache"),
              ElementsAre("http/journal", "http/notes.1", "resized/journal"));
}

TEST_F(CommandTest, ClearingTheWrongDirectoryChangesNothing) {
  const Words mine{"http/journal", "http/journal.bkp", "http/ls.1",      "photo.jpg",
                   "resized/a.0",  "resized/a.0.tmp",  "resized/journal"};
  for (const std::string& name : mine) writeFile(scratch / "cache" / name, "mine");
  writeFile(scratch / "cache/resized/journal", "libcore.io.DiskLruCache\n1\n7\n1\n\nCLEAN a 4\n");
  EXPECT_THAT(triptych({"cache", "clear"}).out, HasSubstr("Nothing is cached"));
  EXPECT_EQ(filesIn(scratch / "cache"), mine);
  EXPECT_EQ(readFile(scratch / "cache/http/journal"), "mine");
}

TEST_F(CommandTest, TheDefaultDirectoryIsTheFirstUsableOne) {
  const auto chosen = [&](const std::string& xdg, const std::string& home) {
    const Finished finished = run({builtCommand(), "cache", "stats", "--json"},
                                  {.environment = {"XDG_CACHE_HOME=" + xdg, "HOME=" + home,
                                                   "TMPDIR=" + scratch.path().string()}});
    return fs::path(rowsOf(finished).at(0)["directory"].get<std::string>());
  };
  EXPECT_EQ(chosen(scratch / "xdg", scratch / "home"), scratch / "xdg/triptych");
#ifdef __APPLE__
  EXPECT_EQ(chosen("/dev/null/x", scratch / "home"), scratch / "home/Library/Caches/triptych");
#else
  EXPECT_EQ(chosen("/dev/null/x", scratch / "home"), scratch / "home/.cache/triptych");
#endif
  const fs::path temporary = chosen("relative", "/dev/null");
  EXPECT_EQ(temporary.parent_path(), scratch.path());
  fs::permissions(temporary, fs::perms::all);
  EXPECT_NE(chosen("", ""), temporary);
}

TEST_F(CommandTest, AProxyComesFromTheEnvironmentExceptUnderTheGuard) {
  const ScriptedServer proxy([](const Conversation& talk) { talk.respond(200, solidPng(kBlue)); });
  const Process::Options viaProxy{.environment = {"http_proxy=" + proxy.url("")}};
  EXPECT_EQ(rowsOf(triptych({"fetch", url, "--json", "--block-private"}, viaProxy))
                .at(0)["error"]["kind"],
            "blocked");
  EXPECT_EQ(triptych({"fetch", url}, viaProxy).status, 0);
  EXPECT_EQ(proxy.requests.value(), 1);
  EXPECT_EQ(server.requestCount(), 0);
}

TEST_F(CommandTest, ThePublicPhotosLoadFromEachTierWithOneRequestEach) {
  if (corpusDirectory().empty()) GTEST_SKIP() << "the public test images are not here";
  std::string list;
  int count = 0;
  for (const std::string& name : filesIn(corpusDirectory() / "photos", "g")) {
    list +=
        server.serve(concat('/', count++), {readFile(corpusDirectory() / "photos" / name)}) + '\n';
  }
  const std::string first =
      triptych({"fetch", "-i", "-", "--size", "256x256", "--passes", "2"}, {list}).err;
  EXPECT_THAT(first, HasSubstr(concat("(0 memory, 0 disk, ", count, " network), 0 failed")));
  EXPECT_THAT(first, HasSubstr(concat('(', count, " memory, 0 disk, 0 network)")));
  EXPECT_THAT(triptych({"fetch", "-i", "-", "--size", "256x256"}, {list}).err,
              HasSubstr(concat("(0 memory, ", count, " disk, 0 network)")));
  EXPECT_EQ(server.requestCount(), count);
}

TEST_F(CommandTest, TheTourVisitsEachTier) {
  const Finished tour =
      run({fs::path(builtCommand()).replace_filename("triptych-tour"), scratch / "sheet.png"});
  EXPECT_THAT(tour.out, testing::ContainsRegex("0 +0 +20 +20\n.*20 +0 +0 +0\n.*0 +20 +0 +0\n"));
  EXPECT_THAT(decodeText(readFile(scratch / "sheet.png")), Succeeds());
}

}  // namespace
}  // namespace triptych::test
