#include <csignal>
#include <map>
#include <random>
#include <set>

#include "demo/command/digest.h"
#include "tests/demo/job_fixture.h"

// Runs, edits, kills, shards and copies in any order, against a model of what the user has.
namespace triptych::test {
namespace {

class JobModelTest : public LongJobTest, public testing::WithParamInterface<int> {
 protected:
  struct Row {
    int name, picture;
  };
  static constexpr int kNames = 14, kPictures = 40;

  JobModelTest() {
    for (std::vector<Row>& rows : lists) {
      for (int count = 0; count < 16; ++count) rows.push_back(anyRow());
    }
    for (const int which : {0, 1}) writeList(which);
  }

  int pick(std::size_t count) { return static_cast<int>(random() % count); }
  Row anyRow() { return {pick(kNames), pick(kPictures)}; }
  std::string listPath(int which) const { return scratch / concat("list", which, ".csv"); }

  /// A picture's number is its red, and every other one expires at once.
  void answer(const Conversation& talk) {
    const int picture = std::stoi(talk.target.substr(1));
    {
      const std::lock_guard lock(mutex);
      asked.insert(picture);
      if (--requestsUntilKill == 0) victim->signal(killSignal);
      if (missing.contains(picture)) return talk.respond(404, "");
    }
    talk.respond(200, solidPng({static_cast<std::uint8_t>(picture), 0, 0, 255}),
                 picture % 2 == 0 ? "Cache-Control: no-cache\r\n" : "");
  }

  void writeList(int which) {
    std::string text = "sku,url\n";
    for (const Row& row : lists.at(which))
      text += concat('s', row.name, ',', host.url(concat('/', row.picture, '\n')));
    writeFile(listPath(which), text);
  }

  void editList() {
    const int which = pick(2);
    std::vector<Row>& rows = lists.at(which);
    for (int edits = pick(5); edits > 0; --edits) {
      Row& row = rows.at(pick(rows.size()));
      switch (pick(3)) {
        case 0: row.picture = pick(kPictures); break;
        case 1: std::swap(row.name, rows.at(pick(rows.size())).name); break;
        default: row = anyRow();
      }
    }
    writeList(which);
  }

  void putOwnFileInTheWay() {
    const fs::path file = fs::path(out) / concat('s', pick(kNames), ".png");
    ownFiles.erase(readFile(file));
    const std::string mine = solidPng({255, static_cast<std::uint8_t>(++ownFileCount), 0, 255});
    writeFile(file, *ownFiles.insert(mine).first);
  }

  /// As a copy does, or a clock that is off.
  void scrambleDates() {
    for (const std::string& name : filesIn(out))
      fs::last_write_time(fs::path(out) / name,
                          fs::file_time_type::clock::now() + (pick(99) - 49) * 1h);
  }

  std::string manifestOf(int shard) const { return scratch / concat("part", shard, ".jsonl"); }

  Words commandFor(int shard, bool retries) const {
    Words words{"fetch",
                "-i",
                listPath(currentList),
                "-o",
                out,
                "--cache-size",
                "0",
                "--size",
                concat(side),
                "--manifest",
                manifestOf(shard),
                "--shard",
                concat(shard, '/', shardCount)};
    if (isNamed) words.insert(words.end(), {"--name-column", "sku"});
    if (retries) words.emplace_back("--retry-failed");
    return commandLine(words);
  }

  /// Returns how many rows the manifests have.
  std::size_t runShards(bool retries, bool kills) {
    std::vector<std::unique_ptr<Process>> shards;
    std::unique_lock lock(mutex);
    asked.clear();
    for (int shard = 1; shard <= shardCount; ++shard) {
      fs::remove(manifestOf(shard));
      shards.push_back(std::make_unique<Process>(commandFor(shard, retries)));
    }
    victim = shards.at(pick(shards.size())).get();
    killSignal = pick(3) == 0 ? SIGINT : SIGKILL;
    requestsUntilKill = kills ? 1 + pick(16) : 0;
    lock.unlock();
    for (const auto& shard : shards) shard->awaitExit();
    lock.lock();
    requestsUntilKill = 0;
    lock.unlock();
    std::size_t rowCount = 0;
    for (int shard = 1; shard <= shardCount; ++shard) rowCount += checkManifest(manifestOf(shard));
    return rowCount;
  }

  std::size_t checkManifest(const std::string& path) const {
    const std::string text = readFile(path);
    const auto lines =
        detail::splitList(std::string_view(text).substr(0, text.rfind('\n') + 1), '\n');
    for (const std::string_view line : lines) {
      const json row = json::parse(line);
      const int picture = lists.at(currentList).at(row["line"].get<std::size_t>() - 2).picture;
      if (row["status"] != "ok") {
        EXPECT_TRUE(missing.contains(picture)) << line;
        continue;
      }
      const std::string file = readFile(row["path"].get<std::string>());
      EXPECT_EQ(row["sha256"], command::sha256Hex(file)) << line;
      EXPECT_TRUE(*decodeText(file).value().bitmap ==
                  solid({side, side * 3 / 4}, {static_cast<std::uint8_t>(picture), 0, 0, 255}))
          << line;
    }
    return lines.size();
  }

  void runToTheEnd() {
    EXPECT_EQ(runShards(pick(2) == 0, false), lists.at(currentList).size());
    if (pick(2) == 0) return;
    runShards(true, false);
    const std::lock_guard lock(mutex);
    EXPECT_THAT(asked, testing::IsSubsetOf(missing));
  }

  void step() {
    switch (pick(14)) {
      case 0:
      case 1: return editList();
      case 2: return putOwnFileInTheWay();
      case 3: return scrambleDates();
      case 4: currentList = 1 - currentList; return;
      case 5: side = 8 << pick(2); return;
      case 6:
        shardCount = 1 + pick(3);
        isNamed = pick(5) > 0;
        return;
      case 7: {
        const std::lock_guard lock(mutex);
        missing = {pick(kPictures), pick(kPictures), pick(kPictures), pick(kPictures)};
        return;
      }
      case 8:
      case 9:
      case 10: return runToTheEnd();
      default: runShards(pick(2) == 0, true);
    }
  }

  std::minstd_rand random{static_cast<std::minstd_rand::result_type>(GetParam()) * 104729};
  std::array<std::vector<Row>, 2> lists;
  std::set<std::string> ownFiles;
  int ownFileCount = 0, currentList = 0, side = 8, shardCount = 1;
  bool isNamed = true;

  std::mutex mutex;
  std::set<int> asked, missing;
  const Process* victim = nullptr;
  int requestsUntilKill = 0, killSignal = 0;
  const ScriptedServer host{[this](const Conversation& talk) { answer(talk); }};
};

TEST_P(JobModelTest, EveryRowHoldsItsPictureAndOnlyTheUsersFilesAreMovedAside) {
  for (int count = 0; count < 40; ++count) step();
  runToTheEnd();
  Words all = filesMovedAside();
  EXPECT_THAT(all, testing::IsSubsetOf(ownFiles));
  for (const std::string& name : savedFiles()) all.push_back(readFile(fs::path(out) / name));
  EXPECT_THAT(all, testing::IsSupersetOf(ownFiles));
  EXPECT_THAT(filesIn(fs::path(out) / ".triptych/runs"), ElementsAre("lock"));
}

INSTANTIATE_TEST_SUITE_P(Seeds, JobModelTest, testing::Range(1, 5));

}  // namespace
}  // namespace triptych::test
