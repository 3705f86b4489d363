#include <sched.h>
#include <unistd.h>

#include "codecs/platform.h"
#include "codecs/system/posix_variants.h"

namespace triptych::detail {

void willFill(std::span<std::uint8_t> /*memory*/) {}

void giveOnlyIdleTime(pthread_t thread) {
  sched_param lowest{};
  lowest.sched_priority = sched_get_priority_min(SCHED_OTHER);
  pthread_setschedparam(thread, SCHED_OTHER, &lowest);
}

// Without clocks for threads, as on macOS, all the time counts as spent waiting for other threads.
std::chrono::nanoseconds processorTimeOfThread([[maybe_unused]] pthread_t thread) {
#if defined(_POSIX_THREAD_CPUTIME) && _POSIX_THREAD_CPUTIME >= 0 && !defined(__APPLE__)
  if (clockid_t clock = 0; pthread_getcpuclockid(thread, &clock) == 0) return readClock(clock);
#endif
  return {};
}

bool isThreadReadyToRun(pthread_t /*thread*/) { return false; }

}  // namespace triptych::detail
