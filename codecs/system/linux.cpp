#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include "codecs/platform.h"
#include "codecs/system/posix_variants.h"
#include "src/support/text.h"

namespace triptych::detail {

void willFill(std::span<std::uint8_t> memory) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  void* start = memory.data();
  std::size_t length = memory.size();
  if (std::align(kHugePage, 2 * kHugePage, start, length) != nullptr)
    madvise(start, length / kHugePage * kHugePage, MADV_HUGEPAGE);
}

void giveOnlyIdleTime(pthread_t thread) {
  const sched_param none{};
  pthread_setschedparam(thread, SCHED_IDLE, &none);
}

std::chrono::nanoseconds processorTimeOfThread(pthread_t thread) {
  clockid_t clock = 0;
  return pthread_getcpuclockid(thread, &clock) == 0 ? readClock(clock) : std::chrono::seconds(0);
}

bool isThreadReadyToRun(pthread_t thread) {
  clockid_t clock = 0;
  if (pthread_getcpuclockid(thread, &clock) != 0) return false;
  // The kernel makes the number of a thread's clock from the thread's own.
  const int file =
      open(concat("/proc/self/task/", ~(clock >> 3), "/stat").c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  std::array<char, 64> start{};
  const ssize_t length = read(file, start.data(), start.size());
  close(file);
  return length > 0 && contains({start.data(), static_cast<std::size_t>(length)}, ") R ");
}

}  // namespace triptych::detail
