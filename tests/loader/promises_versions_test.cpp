#include <array>
#include <random>

#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"
#include "tests/support/spy_file_system.h"

// Promise 8 of docs/architecture.md, against a model that knows each source's versions.
namespace triptych::test {
namespace {

/// Makes some downloads and decodes slow, so that later ones overtake them.
class Delays {
 public:
  void maybeWait() {
    std::unique_lock lock(mutex_);
    if (++calls_ % 3 == 0)
      changed_.wait(lock, [&, round = round_] { return !isOn_ || round_ != round; });
  }

  /// Lets go of those that are waiting.
  void set(bool isOn) {
    const std::lock_guard lock(mutex_);
    isOn_ = isOn;
    ++round_;
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool isOn_ = true;
  int calls_ = 0, round_ = 0;
};

enum class Kind { Fetched, Http, File };

/// A version's number is the red of its picture, and every fifth is a deletion.
struct Subject {
  static bool isDeletion(int version) { return version % 5 == 4; }
  std::string bodyOf(int version) const {
    return solidPng({static_cast<std::uint8_t>(version), 0, 0, 255}) +
           std::string(padding + version, '\0');
  }
  void noteKnown(int version) {
    for (int old = known; old < version && !known.compare_exchange_weak(old, version);) {
    }
  }

  Kind kind;
  const char* cacheControl;
  std::size_t padding = 0;
  std::atomic<int> current = 0;
  std::atomic<int> known = 0;  ///< No load that begins now may show an earlier one.
};

class VersionPromiseTest : public LoaderFixture, public testing::WithParamInterface<int> {
 protected:
  struct Origin : Fetcher {
    explicit Origin(VersionPromiseTest& owner) : test(owner) {}
    Result<FetchResponse> fetch(const FetchRequest& request, std::stop_token /*stop*/) override {
      const auto tag = std::ranges::find(request.headers, "If-None-Match", &Header::name);
      return test.answer(request.url.back() - '0', tag == request.headers.end() ? "" : tag->value);
    }
    VersionPromiseTest& test;
  };

  VersionPromiseTest() {
    options.fetchers["fake"] = std::make_shared<Origin>(*this);
    options.decodeThreads = 4;
    options.memoryCacheBytes = pick(3) * 20'000;
    options.diskCacheBytes = std::array{0, 400'000, 50'000'000, 50'000'000}[pick(4)];
    options.fileSystem =
        std::make_shared<SpyFileSystem>([this](std::string_view operation, const fs::path& path) {
          if (!path.string().starts_with(options.cacheDirectory.string())) return;
          if (diskIsFull && (operation == "append" || operation == "create"))
            throwErrno(std::errc::no_space_on_device);
          if (const int period = faultPeriod; period > 0 && ++diskCalls % period == 0)
            throwErrno(std::errc::io_error);
        });
    writeFile(file, subjects.back().bodyOf(0));
  }

  int pick(std::size_t count) { return static_cast<int>(random() % count); }

  FetchResponse answer(int index, const std::string& tag) {
    const Subject& subject = subjects.at(index);
    const int version = subject.current;
    delays.maybeWait();
    if (Subject::isDeletion(version)) return {.status = index % 2 == 0 ? 404 : 410};
    const Headers headers{{"Cache-Control", subject.cacheControl}, {"ETag", concat(version)}};
    return tag == concat(version) ? FetchResponse{{}, 304, headers}
                                  : responseOf(subject.bodyOf(version), headers);
  }

  void respond(const Conversation& talk) {
    const FetchResponse response = answer(talk.target.back() - '0', talk.header("If-None-Match"));
    std::string headers;
    for (const auto& [name, value] : response.headers)
      detail::append(headers, name, ": ", value, "\r\n");
    talk.respond(response.status, asText(response.body), headers);
  }

  Request requestFor(int index) const {
    const Kind kind = subjects.at(index).kind;
    if (kind == Kind::File) return Request::fromFile(file);
    return kind == Kind::Http ? server.url(concat('/', index)) : concat("fake:", index);
  }

  void change(Subject& subject) {
    const int version = ++subject.current;
    if (subject.kind != Kind::File) return;
    writeFile(scratch / "next", subject.bodyOf(version));
    Subject::isDeletion(version) ? FileSystem::system()->remove(file)
                                 : FileSystem::system()->rename(scratch / "next", file);
    subject.noteKnown(version);
  }

  static void judge(const Result<Image>& image, const Subject& subject, int known,
                    CachePolicy policy) {
    if (image) {
      EXPECT_GE(pixelAt(*image->bitmap, 0, 0)[0], known) << "from " << toString(image->source);
    } else if (policy != CachePolicy::CacheOnly || image.error().kind != ErrorKind::NotCached) {
      EXPECT_EQ(image.error().kind, subject.kind == Kind::File ? ErrorKind::Io : ErrorKind::Http)
          << image.error().message;
#ifdef _WIN32
      // Outside NTFS, a file that is being replaced is missing for a moment.
      if (subject.kind == Kind::File && subject.current > known) return;
#endif
      const int nextDeletion = known / 5 * 5 + 4;
      EXPECT_LE(nextDeletion, subject.current) << image.error().message;
    }
  }

  void startLoad(int index) {
    Subject& subject = subjects.at(index);
    auto policy = pick(2) == 0 ? static_cast<CachePolicy>(pick(6)) : CachePolicy::Default;
    if (subject.kind == Kind::File && policy == CachePolicy::IgnoreServerRules)
      policy = CachePolicy::Default;
    const int side = 8 << pick(3);
    Request request = requestFor(index)
                          .size(side, side)
                          .cachePolicy(policy)
                          .priority(static_cast<Priority>(pick(4)));
    if (pick(2) == 0)
      request.transform({"slow", [this](Bitmap bitmap) {
                           delays.maybeWait();
                           return bitmap;
                         }});
    const bool asks = policy == CachePolicy::Reload || policy == CachePolicy::Revalidate;
    ++started;
    latest = loader().load(request, [=, this, &subject, known = subject.known.load(),
                                     current = subject.current.load()](const Result<Image>& image) {
      judge(image, subject, asks ? current : known, policy);
      if (asks) subject.noteKnown(current);
      ended.add();
    });
  }

  void finishLoads() {
    delays.set(false);
    ended.waitFor(started);
    delays.set(true);
  }

  void mendDisk() {
    diskIsFull = false;
    faultPeriod = 0;
  }

  /// Nothing that was under way leaves anything behind.
  void signOut() {
    mendDisk();
    (void)loader().cache().clear();
    for (Subject& subject : subjects) subject.noteKnown(subject.current);
    finishLoads();
    delays.set(false);
    (void)loader().cache().flush();
    delays.set(true);
    for (const Tier tier : {Tier::Memory, Tier::Resized, Tier::Http})
      EXPECT_EQ(loader().cache().usage(tier).entries, 0);
  }

  void endRun() {
    finishLoads();
    mendDisk();
    delays.set(false);
    restart();
    delays.set(true);
  }

  void step() {
    const int index =
        pick(2) == 0 ? GetParam() % static_cast<int>(subjects.size()) : pick(subjects.size());
    Subject& subject = subjects.at(index);
    switch (pick(30)) {
      case 0:
      case 1:
      case 2:
      case 3: return change(subject);
      case 4: loader().cache().evict(requestFor(index)); return subject.noteKnown(subject.current);
      case 5:
        return pick(4) == 0 ? signOut() : void(loader().cache().clear(static_cast<Tier>(pick(3))));
      case 6: return latest.cancel() ? ended.add() : void();
      case 7: return void(loader().prefetch(requestFor(index), static_cast<PrefetchTo>(pick(2))));
      case 8: return clock->advance(pick(100) * 1s);
      case 9:
        diskIsFull = pick(4) == 0;
        faultPeriod = std::array{0, 0, 5, 23}[pick(4)];
        return;
      case 10: return delays.set(true);
      case 11: return pick(3) == 0 ? endRun() : finishLoads();
      case 12:
      case 13:
      case 14:
      case 15: return settle();
      default: return startLoad(index);
    }
  }

  std::minstd_rand random{static_cast<std::minstd_rand::result_type>(GetParam()) * 104729};
  std::array<Subject, 6> subjects{{{Kind::Fetched, "max-age=99999"},
                                   {Kind::Fetched, "max-age=1, stale-while-revalidate=99999"},
                                   {Kind::Fetched, "max-age=60", 100'000},
                                   {Kind::Http, "max-age=99999", 100'000},
                                   {Kind::Http, "max-age=60"},
                                   {Kind::File, ""}}};
  const fs::path file = scratch / "picture";
  Delays delays;
  std::atomic<bool> diskIsFull = false;
  std::atomic<int> faultPeriod = 0, diskCalls = 0;
  int started = 0;
  Counter ended;
  LoadHandle latest;
  const ScriptedServer server{[this](const Conversation& talk) { respond(talk); }};
};

TEST_P(VersionPromiseTest, NoLoadShowsAPictureOlderThanWasKnownWhenItBegan) {
  for (int count = 0; count < 800; ++count) step();
  endRun();
  delays.set(false);
  EXPECT_EQ(ended.value(), started);
}

INSTANTIATE_TEST_SUITE_P(Seeds, VersionPromiseTest, testing::Range(1, 13));

}  // namespace
}  // namespace triptych::test
