// The link's estimator, against a model of a link and its servers in simulated time.

#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <random>

#include "loader/network/link_estimator.h"

namespace triptych::test {
namespace {

using detail::LinkEstimator;
using detail::Urgency;

struct Server {
  double thinkingSeconds = 0;
  double mostBytesPerSecond = 1e12;  ///< For each body.
};

/// With `inOrder`, a server's bodies come one after another, as from the buffer of one HTTP/2
/// connection. Either way, all that is due shares the link equally.
struct Path {
  double megabits, roundTrip;
  bool inOrder;

  double bytesPerSecond() const { return megabits * 1e6 / 8; }
};

void PrintTo(const Path& path, std::ostream* out) {
  *out << path.megabits << " Mbit/s, " << path.roundTrip << " s, "
       << (path.inOrder ? "in order" : "shared");
}

class Model {
 public:
  /// Without estimates, every slot is used.
  explicit Model(Path of, bool estimates = true) : path(of), estimates_(estimates) {}

  static constexpr double kStep = 0.002;
  static constexpr std::size_t kSlotsOfAHost = 25;

  struct Download {
    std::string host;
    Urgency urgency;
    double bytes;
    double left = bytes;
    double dueAt = 0;
    double allowed = 0;  // By its server, in this step.
    bool isAnswered = false;
    LinkEstimator::TransferPtr transfer{};
  };

  /// Photos of 40 to 340 KB, unless `bytes` is given. Returns the sum.
  double ask(const std::string& host, Urgency urgency, int count, double bytes = 0) {
    double sum = 0;
    for (int index = 0; index < count; ++index) {
      const double size = bytes > 0 ? bytes : 40e3 + static_cast<double>(random_() % 300'000);
      queue.insert(std::ranges::upper_bound(queue, urgency, std::greater(), &Download::urgency),
                   Download{host, urgency, size});
      sum += size;
    }
    return sum;
  }

  double runUntil(const std::function<bool()>& isDone) {
    const double began = seconds_;
    for (; !isDone() && seconds_ < began + 600; seconds_ += kStep) {
      startWhatMay();
      carry();
    }
    return seconds_ - began;
  }
  void runFor(double time) {
    runUntil([this, end = seconds_ + time] { return seconds_ >= end; });
  }
  double timeToFinish(const std::string& host, Urgency urgency) {
    const auto isOne = [&](const Download& one) {
      return one.host == host && one.urgency == urgency;
    };
    return runUntil(
        [&] { return std::ranges::none_of(queue, isOne) && std::ranges::none_of(flying, isOne); });
  }

  double leastFor(double bytes) const { return path.roundTrip + bytes / path.bytesPerSecond(); }

  const Path path;
  std::map<std::string, Server> servers;
  std::deque<Download> queue, flying;

 private:
  LinkEstimator::Time now() const {
    return LinkEstimator::Time(std::chrono::hours(1)) +
           std::chrono::microseconds(std::llround(seconds_ * 1e6));
  }

  // As in the loader's queue, only the first of each host is asked about.
  void startWhatMay() {
    std::vector<std::string> refused;
    for (std::size_t at = 0; at < queue.size(); ++at) {
      Download& next = queue[at];
      if (std::ranges::count(refused, next.host) > 0) continue;
      if (std::cmp_equal(std::ranges::count(flying, next.host, &Download::host), kSlotsOfAHost) ||
          (estimates_ && !estimator_.mayStart(next.host, next.urgency, now()))) {
        refused.push_back(next.host);
        if (refused.size() == 2) return;
        continue;
      }
      next.transfer = estimator_.start(next.host, next.urgency, now());
      estimator_.noteSent(*next.transfer, now());
      next.dueAt = seconds_ + path.roundTrip + servers[next.host].thinkingSeconds;
      flying.push_back(next);
      queue.erase(queue.begin() + static_cast<std::ptrdiff_t>(at--));
    }
  }

  void carry() {
    for (Download& one : flying) one.allowed = servers[one.host].mostBytesPerSecond * kStep;
    for (double room = path.bytesPerSecond() * kStep, before = 0; room >= 1 && room != before;) {
      before = room;
      shareOut(room);
    }
  }

  void shareOut(double& room) {
    std::vector<Download*> due;
    for (Download& one : flying) {
      const bool isBehindAnother =
          path.inOrder && std::ranges::count(due, one.host, &Download::host) > 0;
      if (one.dueAt <= seconds_ && one.allowed >= 1 && !isBehindAnother) due.push_back(&one);
    }
    const double share = room / static_cast<double>(std::max<std::size_t>(1, due.size()));
    for (Download* next : due) {
      Download& one = *next;
      const double bytes = std::min(one.left, std::ceil(std::min(share, one.allowed)));
      if (!std::exchange(one.isAnswered, true))
        estimator_.noteHead(*one.transfer, static_cast<std::uint64_t>(one.bytes), now());
      estimator_.noteBytes(*one.transfer, static_cast<std::uint64_t>(bytes), now());
      room -= bytes;
      one.allowed -= bytes;
      one.left -= bytes;
      if (one.left == 0) estimator_.end(*one.transfer);
    }
    std::erase_if(flying, [](const Download& one) { return one.left == 0; });
  }

  const bool estimates_;
  LinkEstimator estimator_;
  double seconds_ = 0;
  std::minstd_rand random_{7};
};

class LinkModelTest : public testing::TestWithParam<Path>, protected Model {
 protected:
  LinkModelTest() : Model(GetParam()) {}

  /// Takes at most `factor` times as long as with every slot in use, and `seconds` more.
  void expectToKeepUp(Server server, int count, double bytes, double factor, double seconds) {
    Model unlimited(path, false);
    for (Model* model : {&unlimited, static_cast<Model*>(this)}) {
      model->servers["a"] = server;
      model->ask("a", Urgency::Normal, count, bytes);
    }
    EXPECT_LT(timeToFinish("a", Urgency::Normal),
              factor * unlimited.timeToFinish("a", Urgency::Normal) + seconds);
  }
};

TEST_P(LinkModelTest, PhotosFillTheLink) { expectToKeepUp({}, 60, 0, 1.05, 2 * path.roundTrip); }

TEST_P(LinkModelTest, SoDoAvatars) { expectToKeepUp({}, 400, 5000, 1.05, 2 * path.roundTrip); }

TEST_P(LinkModelTest, SoDoesAServerThatThinks) {
  expectToKeepUp({.thinkingSeconds = 0.3}, 100, 0, 1.1, 0.3 + path.roundTrip);
}

TEST_P(LinkModelTest, SoDoesAServerThatLimitsEachBody) {
  expectToKeepUp({.mostBytesPerSecond = std::min(path.bytesPerSecond() / 8, 500e3)}, 150, 0, 1.3,
                 1.5);
}

TEST_P(LinkModelTest, EvenAfterOneThatDoesNot) {
  ask("quick", Urgency::Normal, 40);
  timeToFinish("quick", Urgency::Normal);
  expectToKeepUp({.mostBytesPerSecond = std::min(path.bytesPerSecond() / 8, 500e3)}, 150, 0, 1.4,
                 2);
}

TEST_P(LinkModelTest, APageWaitsForLittleThatWasAskedBeforeIt) {
  for (int host = 0; host < 600; ++host)
    ask(host % 100 < 50 ? "a" : std::to_string(host % 7), Urgency::Prefetch, 3);
  runFor(1 + 3e6 / path.bytesPerSecond());  // Past what is asked for before the link is known.
  for (int page = 0; page < 5; ++page) {
    runFor(0.7 + 600e3 / path.bytesPerSecond());
    const double least = leastFor(ask("a", Urgency::Normal, 6));
    EXPECT_LT(timeToFinish("a", Urgency::Normal),
              least + path.roundTrip + 0.03 + 600e3 / path.bytesPerSecond());
  }
}

TEST_P(LinkModelTest, LowerPrioritiesStartNothingWhileAHigherOneUsesTheLink) {
  ask("a", Urgency::Normal, 12);
  ask("a", Urgency::Prefetch, 12);
  const auto has = [&](Urgency urgency) {
    return std::ranges::count(flying, urgency, &Download::urgency) > 0;
  };
  runUntil([&] { return has(Urgency::Prefetch); });
  EXPECT_TRUE(has(Urgency::Prefetch));
  EXPECT_FALSE(has(Urgency::Normal));
}

TEST_P(LinkModelTest, AHostThatTricklesDoesNotPassForAFullLink) {
  servers["slow"].mostBytesPerSecond = path.bytesPerSecond() / 2000;
  for (const Urgency urgency : {Urgency::Normal, Urgency::High}) {
    ask("slow", urgency, 5, 50e6);
    runFor(2);
    const double least = leastFor(ask("a", Urgency::Normal, 40));
    EXPECT_LT(timeToFinish("a", Urgency::Normal), 1.15 * least + 0.5 + 4 * path.roundTrip);
  }
}

TEST_P(LinkModelTest, AServerThatNeverAnswersHoldsUpNoOther) {
  servers["silent"].thinkingSeconds = 1e6;
  ask("silent", Urgency::Normal, 100);
  runFor(1);
  const double least = leastFor(ask("a", Urgency::Normal, 40));
  EXPECT_LT(timeToFinish("a", Urgency::Normal), 1.15 * least + 0.5 + 4 * path.roundTrip);
}

TEST_P(LinkModelTest, TwoLargeFilesDoNotKeepThumbnailsWaiting) {
  if (path.inOrder) GTEST_SKIP() << "the server would send the files first";
  ask("files", Urgency::Normal, 2, 60 * path.bytesPerSecond());
  runFor(2);
  const double least = leastFor(ask("a", Urgency::Normal, 30, 10'000));
  EXPECT_LT(timeToFinish("a", Urgency::Normal), 3 * least + 8 * path.roundTrip);
}

TEST(LinkEstimator, TheRoomThatACancelLeavesIsNotGivenOutWithinTheSameBurst) {
  detail::LinkEstimator link;
  const detail::LinkEstimator::Time now(std::chrono::hours(1));
  link.end(*link.start("a", Urgency::Normal, now));
  EXPECT_TRUE(link.mayStart("a", Urgency::Normal, now));
  link.noteCancel(now);
  EXPECT_FALSE(link.mayStart("a", Urgency::Normal, now + std::chrono::milliseconds(1)));
  EXPECT_TRUE(link.mayStart("a", Urgency::Normal, now + std::chrono::milliseconds(5)));
}

INSTANTIATE_TEST_SUITE_P(Links, LinkModelTest,
                         testing::Values(Path{2, 0.1, true}, Path{5, 0.04, false},
                                         Path{20, 0.04, true}, Path{20, 0.15, false},
                                         Path{100, 0.01, true}, Path{1000, 0.03, false}),
                         [](const auto& test) { return std::to_string(test.index); });

}  // namespace
}  // namespace triptych::test
