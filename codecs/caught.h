#pragma once

#include <exception>
#include <new>

#include "triptych/decoder.h"
#include "triptych/result.h"

namespace triptych::detail {

/// The edge of the codecs: inside it failures are thrown, and outside they are values.
template <class Work>
auto caught(Work work) -> Result<decltype(work())> {
  try {
    return work();
  } catch (const DecodeError& failure) {
    return Error{failure.kind(), failure.what()};
  } catch (const std::bad_alloc&) {
    return Error{ErrorKind::TooLarge, "there is not enough memory for the image"};
  } catch (const std::exception& failure) {
    return Error{ErrorKind::Corrupt, failure.what()};
  } catch (...) {
    return Error{ErrorKind::Corrupt, "a decoder or transformation threw an unknown exception"};
  }
}

}  // namespace triptych::detail
