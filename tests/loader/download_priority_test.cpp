#include "loader/network/body_budget.h"
#include "src/support/digest.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

using DownloadPriorityTest = LoaderFixture;

TEST_F(DownloadPriorityTest, TheServerIsToldAndNoKeyChanges) {
  SharedList<std::string> told;
  const ScriptedServer server([&](const Conversation& talk) {
    told.add(talk.header("Priority"));
    if (talk.target == "/moved") return talk.respond(302, "", "Location: /there\r\n");
    talk.respond(200, solidPng(kRed), "Vary: Priority\r\n");
  });
  int count = 0;
  for (const Priority priority :
       {Priority::Prefetch, Priority::Low, Priority::Normal, Priority::High}) {
    load(Request(server.url(concat('/', count))).priority(priority));
    results.waitFor(++count);
  }
  get(server.url("/moved"));
  get(Request(server.url("/own")).header("priority", "u=0, i"));
  EXPECT_THAT(told.items(), ElementsAre("u=7", "u=5", "u=3", "u=1", "u=1", "u=1", "u=0, i"));
  EXPECT_EQ(get(server.url("/0")), "memory RRRR");
  restart();
  EXPECT_EQ(get(server.url("/0")), "disk RRRR");
  EXPECT_EQ(readFile(options.cacheDirectory / "http" / (detail::md5(server.url("/0")) + ".1")),
            solidPng(kRed));
}

TEST_F(DownloadPriorityTest, ALowerPriorityIsNeverStarvedForGood) {
  options.http.maxDownloads = 1;
  options.diskCacheBytes = 0;
  std::vector<std::string> urls;
  for (int index = 0; index < 8; ++index) {
    fake->hold(urls.emplace_back(fakeImage(concat(index), kRed)));
    load(urls.back());
  }
  load(Request(fakeImage("low", kBlue)).priority(Priority::Low));
  for (std::size_t index = 0; index < urls.size(); ++index) {
    settle();
    clock->advance(4s);
    fake->release(urls[index]);
    results.waitFor(static_cast<int>(index) + 1);
  }
  results.waitFor(9);
  const std::vector<FetchRequest> requests = fake->requests();
  const auto place = std::ranges::find(requests, "fake:low", &FetchRequest::url) - requests.begin();
  EXPECT_GE(place, 1);
  EXPECT_LE(place, 3);
}

TEST_F(DownloadPriorityTest, ALargeDownloadThatIsInTheWayIsStoppedAndResumed) {
  const std::string large = solidPng(kRed) + std::string(16 * kMebibyte, '\0');
  constexpr std::size_t kPiece = 8192;
  SharedList<std::string> events;
  Counter piecesSent;
  Gate hungUp;
  const ScriptedServer server([&](const Conversation& talk) {
    const std::string range = talk.header("Range");
    if (talk.target == "/urgent") {
      hungUp.pass();
      events.add("urgent");
      return talk.respond(200, solidPng(kBlue));
    }
    if (!range.empty()) {
      events.add("resumed");
      const std::size_t start = std::stoul(range.substr(6));
      return talk.respond(
          206, large.substr(start),
          concat("Content-Range: bytes ", start, '-', large.size() - 1, '/', large.size(), "\r\n"));
    }
    // A slow link, for as long as the client stays.
    talk.respondInPart(large, kPiece,
                       "ETag: \"1\"\r\nAccept-Ranges: bytes\r\nCache-Control: no-store\r\n");
    for (std::size_t at = kPiece; !talk.stall(10ms) && talk.send(large.substr(at, kPiece));
         at += kPiece)
      piecesSent.add();
    events.add("stopped");
    hungUp.open();
  });
  options.http.maxRetries = 0;
  std::promise<Result<EncodedImage>> loaded;
  loader().loadBytes(Request(server.url("/large")).priority(Priority::Low),
                     [&](const Result<EncodedImage>& image) { loaded.set_value(image); });
  piecesSent.waitFor(60);
  load(server.url("/urgent"));
  EXPECT_THAT(results.waitFor(1), ElementsAre("network BBBB"));
  EXPECT_TRUE(asText(*loaded.get_future().get()->bytes) == large);
  EXPECT_THAT(events.items(), testing::UnorderedElementsAre("stopped", "urgent", "resumed"));
  EXPECT_LT(loader().stats().bytesDownloaded, large.size() + kMebibyte / 4);
  restart();
}

TEST_F(DownloadPriorityTest, NormalBodiesMayFillTheWholeBacklogBesidesTheLargest) {
  using detail::Urgency;
  options.backlogBytes = 8 * kMebibyte;
  const detail::LoaderContext context(options);
  detail::BodyBudget budget(context);
  std::list<detail::BodyBudget::Reservation> held;
  const auto countThatFit = [&](Urgency urgency) {
    while (held.emplace_back(budget).growTo(kMebibyte, urgency)) continue;
    held.pop_back();
    return held.size();
  };
  EXPECT_EQ(countThatFit(Urgency::Low), 1 + 4);
  EXPECT_EQ(countThatFit(Urgency::Normal), 1 + 8);
  EXPECT_EQ(countThatFit(Urgency::High), 1 + 8);
}

TEST_F(DownloadPriorityTest, LowerPrioritiesLeaveMemoryToHigherOnes) {
  options.backlogBytes = 4 * kMebibyte;
  const std::string body = solidPng(kRed) + std::string(kMebibyte - 1000, '\0');
  const ScriptedServer stalling([&](const Conversation& talk) {
    talk.respondInPart(body, 1000);
    talk.stall();
  });
  std::vector<std::shared_ptr<RecordingTarget>> targets(5);
  for (int index = 0; auto& target : targets) {
    target = std::make_shared<RecordingTarget>();
    loader().load(Request(stalling.url(concat('/', index++))).priority(Priority::Low), target);
  }
  for (const auto& target : targets) target->progress.waitFor(1);
  fake->set("fake:wanted", responseOf(body));
  load("fake:wanted");
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  restart();
}

}  // namespace
}  // namespace triptych::test
