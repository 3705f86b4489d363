#include "demo/command/record.h"

#include "demo/command/output_names.h"
#include "tests/demo/job_fixture.h"

// What a run keeps of an earlier one's work.
namespace triptych::test {
namespace {

class RecordJobTest : public LongJobTest {
 protected:
  /// Runs the job, and returns each input's `source`.
  Words sources(const Words& more = {}) const {
    Words words = job(more), found;
    words.emplace_back("--json");
    for (const json& row : rowsOf(triptych(words))) found.push_back(row.value("source", "failed"));
    return found;
  }

  const std::string other = server.serve("/blue.png", {blue});
  const Words bySku{"--name-column", "sku"}, retryBySku{"--name-column", "sku", "--retry-failed"};
};

TEST_F(RecordJobTest, AnEditRedoesOnlyTheRowsThatChangedOrExpired) {
  const std::string live = server.serve("/live.png", {blue, {{"Cache-Control", "no-cache"}}});
  writeFile(list, concat("sku,url\na,", url, "\nb,", url, "?2\nc,", live));
  ASSERT_THAT(sources(bySku), Each("network"));
  writeFile(list, concat("sku,url\nb,", other, "\nc,", live, "\na,", url, '\n'));
  EXPECT_THAT(sources(bySku), ElementsAre("network", "network", "saved"));
  EXPECT_EQ(pixelAt(*decodeText(readFile(out + "/b.png"))->bitmap, 0, 0), kBlue);
  EXPECT_THAT(filesMovedAside(), IsEmpty());
}

TEST_F(RecordJobTest, AJobThatIsRunAgainAsItEndedDoesEverything) {
  writeFile(list, url);
  ASSERT_THAT(sources(), ElementsAre("network"));
  EXPECT_THAT(sources(), ElementsAre("network"));
  server.serve("/red.png", {"", {}, 403});
  ASSERT_THAT(sources(), ElementsAre("failed"));
  server.serve("/red.png", {blue});
  EXPECT_THAT(sources({"--retry-failed"}), ElementsAre("network"));
  EXPECT_THAT(sources({"--retry-failed"}), ElementsAre("saved"));
}

TEST_F(RecordJobTest, ARetryMayChangeCredentialsButNothingThatShapesThePicture) {
  writeFile(list, url);
  ASSERT_THAT(sources({"-H", "Authorization: a"}), ElementsAre("network"));
  EXPECT_THAT(sources({"--retry-failed", "-H", "Authorization: b"}), ElementsAre("saved"));
  EXPECT_THAT(sources({"-H", "Authorization: c"}), ElementsAre("network"));
  EXPECT_THAT(sources({"--retry-failed", "-H", "Accept-Language: de"}), ElementsAre("network"));
  EXPECT_THAT(sources({"--retry-failed", "-H", "Accept-Language: de", "--size", "9"}),
              ElementsAre("network"));
}

TEST_F(RecordJobTest, AFileThatDisagreesWithTheRecordIsDoneAgainWhateverItsDate) {
  writeFile(list, concat("sku,url\na,", url, "\nb,", other, "\nc,", url, "?2\nd,", url, "?3"));
  ASSERT_THAT(sources(bySku), Each("network"));
  const std::string retouched = solidPng(kRed, {5, 5});
  writeFile(out + "/a.png", retouched);
  writeFile(out + "/b.png", "");
  fs::last_write_time(out + "/c.png", fs::last_write_time(list) - 9999h);
  fs::remove(out + "/d.png");
  EXPECT_THAT(sources(retryBySku), ElementsAre("network", "network", "saved", "network"));
  EXPECT_THAT(filesMovedAside(), ElementsAre(retouched));
}

TEST_F(RecordJobTest, ALocalSourceThatHasChangedIsDoneAgain) {
  const fs::path photo = scratch / "photo.png";
  const auto padded = [](std::string file) { return file.append(999 - file.size(), '\0'); };
  const auto fetch = [&] {
    return rowsOf(triptych({"fetch", photo, "-o", out, "--size", "8", "--json"})).at(0);
  };
  writeFile(photo, padded(blue));
  ASSERT_EQ(fetch()["source"], "local");
  EXPECT_EQ(fetch()["source"], "saved");
  const auto date = fs::last_write_time(photo);
  writeFile(photo, padded(solidPng(kRed)));
  // Wine gives a file no time of change but its date.
  if (windowsPrograms().empty()) fs::last_write_time(photo, date);
  EXPECT_EQ(pixelAt(*decodeText(readFile(fetch()["path"].get<std::string>()))->bitmap, 0, 0), kRed);
}

TEST_F(RecordJobTest, ARunThatHasNotEndedKeepsItsFiles) {
  Gate gate;
  const ScriptedServer slow([&](const Conversation& talk) {
    gate.pass();
    talk.respond(200, blue);
  });
  writeFile(list, concat("sku,url\na,", url));
  ASSERT_THAT(sources(bySku), ElementsAre("network"));
  writeFile(list, concat("sku,url\na,", url, "\nb,", slow.url()));
  Process first(commandLine(job(retryBySku)));
  gate.arrivals.waitFor();
  const Finished second = triptych({"fetch", "-i", "-", "-o", out, "--name-column", "sku"},
                                   {concat("sku,url\na,", other)});
  gate.open();
  EXPECT_EQ(second.status, 1);
  EXPECT_THAT(second.err, HasSubstr("has not ended"));
  EXPECT_EQ(first.wait().status, 0);
  EXPECT_EQ(pixelAt(*decodeText(readFile(out + "/a.png"))->bitmap, 0, 0), kRed);
}

TEST_F(RecordJobTest, RowsThatShareAFileAllDescribeIt) {
  const ScriptedServer changing([](const Conversation& talk) {
    talk.respond(200, solidPng(kRed, {1 + talk.number, 1}), "Cache-Control: no-store\r\n");
  });
  std::string rows;
  for (int row = 0; row < 70; ++row) rows += changing.url() + '\n';
  writeFile(list, rows);
  ASSERT_EQ(triptych(job({"--manifest", manifest, "--passes", "2"})).status, 0);
  ASSERT_THAT(savedFiles(), SizeIs(1));
  const int width = probe(asBytes(readFile(out + '/' + savedFiles()[0])))->size.width;
  for (const json& row : manifestRows()) EXPECT_EQ(row["width"], width);
}

TEST_F(RecordJobTest, AJobThatVersion02LeftGoesOn) {
  const fs::path marker = fs::path(out) / ".triptych/wfj7z7nakyr9-p9n10844xxpm.running";
  const auto stemOf = [](const char* name) {
    return command::outputStem(concat("http://example.com/", name));
  };
  writeFile(marker, "");
  fs::last_write_time(marker, fs::last_write_time(marker) - 1h);
  writeFile(fs::path(marker).replace_extension(".notes"),
            concat('\n', stemOf("a.png"), "\thttp://example.com/moved\n", stemOf("cut.png"),
                   "\tpartial\n"));
  for (const char* name : {"a.png", "cut.png", "old.png"})
    writeFile(fs::path(out) / (stemOf(name) + ".png"), blue);
  fs::last_write_time(fs::path(out) / (stemOf("old.png") + ".png"),
                      fs::last_write_time(marker) - 1h);
  const std::vector<json> rows = rowsOf(triptych(
      {"fetch", "-i", "-", "-o", out, "--size", "9x9", "--json", "--offline", "--retry-failed"},
      {.input =
           "http://example.com/a.png\nhttp://example.com/cut.png\nhttp://example.com/old.png"}));
  EXPECT_EQ(rows.at(0)["source"], "saved");
  EXPECT_EQ(rows.at(0)["final_url"], "http://example.com/moved");
  EXPECT_EQ(rows.at(1)["ok"], false);
  EXPECT_EQ(rows.at(2)["ok"], false);
}

TEST_F(RecordJobTest, TheMarkerOfVersion02IsFoundByItsNameAndThenRemoved) {
  const fs::path marker = fs::path(out) / ".triptych/wfj7z7nakyr9-p9n10844xxpm.running";
  writeFile(marker, "");
  fs::last_write_time(marker, fs::last_write_time(marker) - 1h);
  writeFile(fs::path(out) / "a-ph55dzdh53sb.png", blue);
  const Finished finished = triptych(
      {"fetch", "-i", "-", "-o", out, "--size", "9x9", "--json"},
      {.input = "http://example.com/a.png", .environment = {"http_proxy=" + server.url("")}});
  EXPECT_EQ(rowsOf(finished).at(0)["source"], "saved");
  EXPECT_FALSE(fs::exists(marker));
}

TEST(StemRecord, SurvivesACutAtAnyByteAndStaysSmall) {
  const ScratchDirectory out;
  const auto put = [&](const char* extension, const std::string& contents) {
    command::StemRecord(out.path(), "a")
        .put({extension, contents, "", "s", "t", "u", "m", "n", true, 1, 2, "http://h/"});
  };
  const auto contentsOf = [&](const char* extension) {
    return command::StemRecord(out.path(), "a").find(extension).value().contents;
  };
  put("png", "first");
  const fs::path file = out / filesIn(out.path()).at(0);
  const std::string before = readFile(file);
  EXPECT_EQ(filesIn(out.path()), Words{".triptych/record-1/aq"});
  EXPECT_EQ(before, "aq1javxat2hk\tpng\tfirst\t\ts\tt\tu\tm\tn\t1\t1\t2\thttp://h/\n");
  put("png", "second");
  const std::string after = readFile(file);
  for (std::size_t length = before.size(); length < after.size(); ++length) {
    writeFile(file, after.substr(0, length));
    EXPECT_EQ(contentsOf("png"), "first");
    put("jpg", "other");
    EXPECT_EQ(contentsOf("png") + contentsOf("jpg"), "firstother");
  }
  for (int round = 0; round < 50; ++round) put("png", concat(round));
  EXPECT_EQ(contentsOf("png") + contentsOf("jpg"), "49other");
  EXPECT_LT(readFile(file).size(), 7 * before.size());
}

TEST(StemRecord, LosesNoUpdateBetweenWriters) {
  const ScratchDirectory out;
  std::vector<std::jthread> writers(4);
  for (std::jthread& writer : writers) {
    writer = std::jthread([&] {
      for (int round = 0; round < 50; ++round) {
        command::StemRecord record(out.path(), "a");
        command::RecordEntry entry =
            record.find("png").value_or(command::RecordEntry{"png", "", "", "", "", "", "", ""});
        ++entry.madeAt;
        record.put(entry);
      }
    });
  }
  writers.clear();
  EXPECT_EQ(command::StemRecord(out.path(), "a").find("png")->madeAt, 200);
}

}  // namespace
}  // namespace triptych::test
