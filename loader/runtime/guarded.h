#pragma once

#include <exception>

#include "src/support/logger.h"
#include "triptych/result.h"

namespace triptych::detail {

/// Runs the host's code. What it throws is logged and goes no further.
template <class Function>
void callGuarded(Function&& function) {
  try {
    function();
  } catch (const std::exception& failure) {
    logMessage(LogLevel::Warning, "a callback threw: ", failure.what());
  } catch (...) {
    logMessage(LogLevel::Warning, "a callback threw");
  }
}

/// Runs work that returns a `Result`, and turns what it throws into an error.
template <class Work>
auto resultOf(Work&& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return Error{ErrorKind::TooLarge, "there is not enough memory"};
  } catch (const std::exception& failure) {
    return Error{ErrorKind::Io, failure.what()};
  } catch (...) {
    return Error{ErrorKind::Io, "an unknown exception was thrown"};
  }
}

}  // namespace triptych::detail
