#pragma once

#include "loader/c/arguments.h"
#include "triptych/result.h"

/// It owns no memory, so it can report a lack of memory, and outlasts its thread's destructors.
struct triptych_error : triptych::c::Handle<triptych::c::HandleType::Error> {
  static constexpr const char* kName = "error";

  triptych_code code = TRIPTYCH_OK;
  int httpStatus = 0;
  char message[1024] = {};
};

namespace triptych::c {

triptych_error errorOf(const Error& error) noexcept;
/// Of the exception that is being handled.
triptych_error currentError() noexcept;
/// Makes it this thread's last error, and returns its code.
triptych_code report(const triptych_error& error) noexcept;

/// The value, or else throws the `Error` for one of the guards below.
template <class T>
T valueOf(Result<T>&& result) {
  if (!result) throw Error(result.error());
  return std::move(result).value();
}

/// Every function that C calls runs in one of these, so that no exception leaves it.
template <class Value, class Body>
Value guardedOr(Value failure, const Body& body) noexcept {
  try {
    return body();
  } catch (...) {
    report(currentError());
    return failure;
  }
}

/// Gives NULL or 0 on failure.
template <class Body>
auto guardedValue(const Body& body) noexcept {
  return guardedOr(decltype(body()){}, body);
}

template <class Body>
triptych_code guarded(const Body& body) noexcept {
  try {
    body();
    return TRIPTYCH_OK;
  } catch (...) {
    return report(currentError());
  }
}

template <class T>
void destroy(T* handle) noexcept {
  if (handle != nullptr) guarded([handle] { delete &checked(handle); });
}

}  // namespace triptych::c
