#pragma once

#include <exception>

#include "src/support/logger.h"
#include "src/support/process.h"
#include "triptych/result.h"

namespace triptych::detail {

/// From then on, misuse within the host's code is not caught: its frames have not been unwound.
void noteProgramLacksExceptions() noexcept;
void endIfUncatchable(const std::exception& thrown) noexcept;

/// Runs the host's code. What it throws is logged and goes no further.
template <class Function>
void callGuarded(Function&& function) {
  try {
    const HostCodeScope scope;
    function();
  } catch (const std::exception& failure) {
    endIfUncatchable(failure);
    logMessage(LogLevel::Warning, "a callback threw: ", failure.what());
  } catch (...) {
    logMessage(LogLevel::Warning, "a callback threw");
  }
}

/// With no memory for the message, it says that instead.
inline Error errorOf(ErrorKind kind, const char* message) noexcept {
  Error error{kind, outOfMemory().message};
  unlessOutOfMemory([&] { error.message = message; });
  return error;
}

inline Error noRoomForThread() noexcept {
  return errorOf(ErrorKind::TooLarge, "the system has no room for another thread");
}

/// Runs work that returns a `Result`, and turns what it throws into an error.
template <class Work>
auto resultOf(Work&& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return outOfMemory();
  } catch (const std::exception& failure) {
    endIfUncatchable(failure);
    return errorOf(ErrorKind::Io, failure.what());
  } catch (...) {
    return errorOf(ErrorKind::Io, "an unknown exception was thrown");
  }
}

}  // namespace triptych::detail
