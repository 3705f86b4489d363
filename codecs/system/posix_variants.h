#pragma once

#include <pthread.h>

#include <chrono>
#include <ctime>

// With `willFill`, what linux.cpp and plain_posix.cpp each have.
namespace triptych::detail {

void giveOnlyIdleTime(pthread_t thread);
std::chrono::nanoseconds processorTimeOfThread(pthread_t thread);
bool isThreadReadyToRun(pthread_t thread);

inline std::chrono::nanoseconds readClock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace triptych::detail
