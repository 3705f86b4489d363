// The promises of docs/architecture.md, under a seeded mix of everything. The one about old
// pictures needs sources that change, and is in promises_versions_test.cpp.

#include <list>
#include <random>

#include "src/support/base64.h"
#include "tests/support/allocation_count.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/spy_file_system.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

constexpr std::string_view kSecret = "hunter2";
constexpr int kPictures = 6;
constexpr int kSides[] = {12, 20, 64};

thread_local bool isInsideLoad = false;

/// A source, and the picture that it must give. A broken one must give none.
struct Specimen {
  Request request;
  std::optional<int> picture;
};

struct Ticket {
  LoadHandle handle;
  Counter endings;
  std::atomic<bool> mustBeSilent = false;
};

class LatestOnly : public Target {
 public:
  void onSuccess(const Image& image) override {
    EXPECT_TRUE(expected && *image.bitmap == *expected) << "promise 3";
  }
  BitmapPtr expected;
};

class PromisesTest : public LoaderFixture, public testing::WithParamInterface<int> {
 protected:
  PromisesTest() {
    for (int picture = 0; picture < kPictures; ++picture) {
      const std::string file = encoded(noise({40, 30}, picture));
      for (const int side : kSides)
        expected.push_back(decodeText(file, {Size{side, side}})->bitmap);
      addSpecimens(picture, file);
    }
    options.backlogBytes = pick(2) == 0 ? 100'000 : 2'000'000;
    options.diskCacheBytes = std::array{0, 1'500'000, 50'000'000, 50'000'000}[pick(4)];
    options.memoryCacheBytes = pick(2) * 60'000;
    options.http.maxDownloads = 2 + pick(8);
    options.fileSystem =
        std::make_shared<SpyFileSystem>([this](std::string_view operation, const fs::path& path) {
          EXPECT_FALSE(isInsideLoad) << "promise 1";
          const bool isOfCache = path.string().starts_with(options.cacheDirectory.string());
          const int period = faultPeriod;
          if (isOfCache && period > 0 && ++diskCalls % period == 0)
            throwErrno(operation == "append" ? std::errc::no_space_on_device : std::errc::io_error);
        });
  }

  int pick(std::size_t count) { return static_cast<int>(random() % count); }

  void addSpecimens(int picture, const std::string& file) {
    const char* rules[] = {"max-age=100",
                           "no-cache",
                           "no-store",
                           "max-age=1, stale-while-revalidate=999",
                           "max-age=1, must-revalidate",
                           "max-age=9999, immutable"};
    const Headers headers{{"Cache-Control", rules[picture]}, {"ETag", "1"}, {"Date", ""}};
    const std::string name = concat('/', picture);
    const std::string padded = file + std::string(600'000, '\0');
    const std::string url = server.serve(name, {file, headers});
    fake->set("fake:" + name, responseOf(padded, headers));
    writeFile(scratch / concat(picture), file);
    for (const Request& request :
         {Request(url), Request(server.serve(name + "large", {padded, headers})),
          Request(server.serve(name + "gzip", {deflated(padded), {{"Content-Encoding", "gzip"}}})),
          Request(server.serve(name + "moved", {"", {{"Location", url}}, 302})),
          Request(concat(url, "?token=", kSecret)), Request(url).cacheKey(name),
          Request(elsewhere.serve(name, {"", {{"Location", url}}, 307}))
              .header("Authorization", std::string(kSecret)),
          Request("fake:" + name), Request::fromFile(scratch / concat(picture)),
          Request::fromBytes(responseOf(file).body),
          Request("data:;base64," + detail::encodeBase64(asBytes(file)))}) {
      specimens.push_back({request, picture});
    }
    specimens.push_back({server.serve(name + "cut", {file.substr(0, file.size() / 2)}), {}});
    specimens.push_back({concat(server.url(name + "missing?token="), kSecret), {}});
  }

  /// Half of the time one of a few, so that loads meet each other.
  std::pair<Request, BitmapPtr> pickRequest() {
    const Specimen& specimen =
        specimens[(pick(pick(2) == 0 ? 6 : specimens.size()) * 7 + GetParam()) % specimens.size()];
    const int size = pick(std::size(kSides));
    Request request = specimen.request;
    request.size(kSides[size], kSides[size]).priority(static_cast<Priority>(pick(4)));
    if (pick(2) == 0) request.cachePolicy(static_cast<CachePolicy>(pick(6)));
    return {request,
            specimen.picture ? expected[*specimen.picture * std::size(kSides) + size] : nullptr};
  }

  void judge(const Result<Image>& image, const BitmapPtr& wanted) {
    if (image) {
      EXPECT_TRUE(wanted && *image->bitmap == *wanted) << "promise 4";
      return;
    }
    EXPECT_THAT(image.error().message, Not(HasSubstr(kSecret))) << "promise 7";
    EXPECT_TRUE(!wanted || image.error().kind == ErrorKind::NotCached) << image.error().message;
  }

  void startLoad(Request request, const BitmapPtr& wanted) {
    Ticket& ticket = tickets.emplace_back();
    if (pick(3) == 0) request.executor(mainLoop);
    ImageLoader& into = loader();
    isInsideLoad = true;
    ticket.handle = into.load(request, [this, &ticket, wanted](const Result<Image>& image) {
      EXPECT_FALSE(ticket.mustBeSilent) << "promise 2";
      judge(image, wanted);
      ticket.endings.add();
      mainLoop->post([] {});
    });
    isInsideLoad = false;
  }

  void cancel(Ticket& ticket) {
    if (ticket.handle.cancel()) ticket.endings.add();
    ticket.mustBeSilent = true;
  }

  void damageAFile() {
    const std::vector<std::string> names = filesIn(options.cacheDirectory / "http");
    const int how = pick(2), which = pick(1000);
    if (names.empty()) return;
    std::error_code gone;
    const fs::path file = options.cacheDirectory / "http" / names[which % names.size()];
    how == 0 ? void(fs::remove(file, gone)) : fs::resize_file(file, 20, gone);
  }

  void step() {
    const auto [request, wanted] = pickRequest();
    Ticket* recent =
        tickets.empty()
            ? nullptr
            : &*std::prev(tickets.end(), 1 + pick(std::min<std::size_t>(5, tickets.size())));
    switch (pick(24)) {
      case 0:
      case 1:
      case 2: return recent ? cancel(*recent) : void();
      case 3: return recent ? recent->handle.setPriority(Priority::High) : void();
      case 4: return void(loader().cache().evict(request));
      case 5:
        return pick(4) == 0 ? void(loader().cache().clear(static_cast<Tier>(pick(3))))
                            : damageAFile();
      case 6: return void(loader().prefetch(request, static_cast<PrefetchTo>(pick(2))));
      case 7: return clock->advance(pick(120) * 1s);
      case 8: faultPeriod = std::array{0, 0, 3, 17}[pick(4)]; return;
      case 9: return void(mainLoop->drain());
      case 10: return pick(3) == 0 ? loader().pause() : loader().resume();
      case 11:
      case 12:
      case 13: return judge(loader().get(request), wanted);
      case 14:
      case 15:
        target->expected = wanted;
        return void(loader().load(Request(request).executor(mainLoop), target));
      default: return startLoad(request, wanted);
    }
  }

  void expectASoundCache() {
    faultPeriod = 0;
    if (options.diskCacheBytes == 0) return;
    ImageLoader fresh(options);
    fresh.cache().verify();
    for (const std::string& name : filesIn(options.cacheDirectory)) {
      const std::string contents = readFile(options.cacheDirectory / name);
      EXPECT_THAT(contents, Not(HasSubstr(kSecret))) << "promise 7";
      if (name.starts_with("http") && name.ends_with(".1")) {
        EXPECT_THAT(decodeText(contents), Succeeds()) << "promise 5";
      }
    }
  }

  std::minstd_rand random{static_cast<std::minstd_rand::result_type>(GetParam()) * 7919};
  TestServer server, elsewhere;
  std::vector<Specimen> specimens;
  std::vector<BitmapPtr> expected;
  std::atomic<int> faultPeriod = 0, diskCalls = 0;
  std::list<Ticket> tickets;
  const std::shared_ptr<QueueExecutor> mainLoop = std::make_shared<QueueExecutor>();
  const std::shared_ptr<LatestOnly> target = std::make_shared<LatestOnly>();
};

TEST_P(PromisesTest, HoldUnderAnyMixOfSourcesPoliciesCancelsEvictionsAndFaults) {
  const LogCapture log(LogLevel::Debug);
  for (int run = 0; run < 4; ++run) {
    const HeapPeak heap;
    for (int count = 0; count < 150; ++count) step();
    loader().resume();
    const bool leavesThemToTheDestructor = run == 2;
    for (Ticket& ticket : tickets) {
      while (!leavesThemToTheDestructor && ticket.endings.value() == 0) mainLoop->waitAndDrain();
    }
    restart();
    for (Ticket& ticket : tickets) {
      ticket.mustBeSilent = true;
      EXPECT_THAT(ticket.endings.value(), testing::AnyOf(1, leavesThemToTheDestructor ? 0 : 1))
          << "promise 2";
    }
    mainLoop->drain();
    tickets.clear();
    // The servers' copies of the bodies in flight count too.
    EXPECT_LT(heap.bytes(),
              6 * options.backlogBytes + 2'000'000ULL * options.http.maxDownloads + 4'000'000)
        << "promise 6";
    EXPECT_EQ(server.lastHeader("Authorization"), "") << "promise 7";
    expectASoundCache();
  }
  EXPECT_THAT(log.lines(), Each(Not(HasSubstr(kSecret)))) << "promise 7";
}

INSTANTIATE_TEST_SUITE_P(Seeds, PromisesTest, testing::Range(1, 13));

}  // namespace
}  // namespace triptych::test
