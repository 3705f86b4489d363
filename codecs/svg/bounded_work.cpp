#include "codecs/svg/bounded_work.h"

#include <condition_variable>
#include <csetjmp>
#include <list>
#include <mutex>
#include <optional>
#include <utility>

#include "codecs/platform.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;
using std::chrono::nanoseconds;
using std::chrono::steady_clock;

constexpr std::size_t kMostAbandoned = 32;
constexpr std::uint64_t kMostAbandonedBytes = std::uint64_t{1} << 30;
constexpr milliseconds kCancelPoll(10);
// Most drawings end within this, and so leave no thread behind when they are cancelled.
constexpr milliseconds kGraceAfterCancel(100);

struct WorkState {
  BoundedWork work;
  bool hasEnded = false, wasTooSlow = false, hasPanicked = false;
  std::exception_ptr failure{};
};

struct WorkBoard {
  std::mutex mutex;
  std::condition_variable ended;
  std::list<std::shared_ptr<WorkState>> abandoned;
  int running = 0;

  bool isCrowded() const {
    std::uint64_t bytes = 0;
    for (const auto& state : abandoned) bytes += state->work.memoryBytes;
    return abandoned.size() >= kMostAbandoned || bytes >= kMostAbandonedBytes;
  }
};

/// Counts what a helper makes the processors do, and not how long it waits for a free one.
class WorkTimer {
 public:
  explicit WorkTimer(const HelperThread& thread) : thread_(thread) {}

  /// Since the last call. `helpers` is how many are running.
  nanoseconds lap(int helpers) {
    const auto advance = [](auto& last, auto now) { return now - std::exchange(last, now); };
    const nanoseconds own = advance(own_, thread_.processorTime());
    const nanoseconds process = advance(process_, processorTimeOfProcess());
    const nanoseconds passed = advance(passed_, steady_clock::now());
    if (2 * own > passed || thread_.isReadyToRun()) return own;
    // librsvg hands some filters to threads of its own, which all drawings share.
    return std::max(own, std::min(passed, process / helpers));
  }

 private:
  const HelperThread& thread_;
  nanoseconds own_{}, process_ = processorTimeOfProcess();
  steady_clock::time_point passed_ = steady_clock::now();
};

// Never destroyed, since abandoned work may outlast `main`.
WorkBoard& workBoard() {
  static auto* const board = new WorkBoard;
  return *board;
}

// A Rust panic unwinds as an exception that C++ cannot hold. Ending its handler in the ordinary
// way would end the process, so the handler is jumped out of, and the thread soon ends.
void runAndCatch(WorkState& state) {
  std::jmp_buf afterPanic;
  if (setjmp(afterPanic) != 0) {
    state.hasPanicked = true;
    return;
  }
  try {
    std::exchange(state.work.run, nullptr)();
  } catch (...) {
    state.failure = std::current_exception();
    if (!state.failure) std::longjmp(afterPanic, 1);
  }
}

void runAndReport(const std::shared_ptr<WorkState>& state) {
  runAndCatch(*state);
  WorkBoard& board = workBoard();
  const std::lock_guard lock(board.mutex);
  state->hasEnded = true;
  --board.running;
  board.abandoned.remove(state);
  board.ended.notify_all();
}

}  // namespace

void runBounded(BoundedWork work, const RowSink& sink) {
  const auto state = std::make_shared<WorkState>(WorkState{std::move(work)});
  std::list entry{state};
  const milliseconds limit = state->work.timeLimit;
  const auto tooSlow = [&] {
    return DecodeError(concat("SVG: it takes more than ", limit.count(), " ms to draw"),
                       ErrorKind::TooLarge);
  };
  WorkBoard& board = workBoard();
  std::optional<HelperThread> thread;  // Joined only after the lock is released.
  std::unique_lock lock(board.mutex);
  const auto waitUntil = [&](auto isSo, auto timeSpent) {
    while (!isSo()) {
      sink.throwIfCancelled();
      if (std::chrono::floor<milliseconds>(timeSpent()) >= limit) return false;
      board.ended.wait_for(lock, kCancelPoll);
    }
    return true;
  };
  const auto hasEnded = [&] { return state->hasEnded; };
  const auto abandon = [&] {
    thread->abandon();
    board.abandoned.splice(board.abandoned.end(), entry);
  };

  for (const auto& other : board.abandoned) {
    if (other->wasTooSlow && other->work.identity == state->work.identity &&
        other->work.timeLimit >= limit)
      throw tooSlow();
  }
  const auto start = steady_clock::now();
  if (!waitUntil([&] { return !board.isCrowded(); }, [&] { return steady_clock::now() - start; }))
    throw DecodeError("SVG: too many costly drawings are still running", ErrorKind::TooLarge);
  thread.emplace(state->work.stackBytes, [state] { runAndReport(state); });
  ++board.running;
  nanoseconds own{};
  nanoseconds& spent = state->work.timeSpent != nullptr ? *state->work.timeSpent : own;
  WorkTimer timer(*thread);
  try {
    state->wasTooSlow = !waitUntil(hasEnded, [&] { return spent += timer.lap(board.running); });
  } catch (...) {
    if (!board.ended.wait_for(lock, kGraceAfterCancel, hasEnded)) abandon();
    throw;
  }
  if (state->wasTooSlow) {
    abandon();
    throw tooSlow();
  }
  if (state->hasPanicked)
    throw DecodeError("SVG: it meets a fault in librsvg", ErrorKind::Unsupported);
  if (state->failure) std::rethrow_exception(state->failure);
}

}  // namespace triptych::detail
