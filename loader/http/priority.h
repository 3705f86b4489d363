#pragma once

#include <string>

#include "triptych/request.h"

// How a request's priority is told to its server, which may pay no heed.
namespace triptych::detail {

/// The value of RFC 9218's header, whose default urgency is 3. A picture is of most use whole, so
/// none is incremental.
inline std::string priorityField(Priority priority) {
  constexpr const char* kFields[] = {"u=7", "u=5", "u=3", "u=1"};
  return kFields[static_cast<int>(priority)];
}

/// Each has several times the one below, and `Normal` has RFC 7540's default.
constexpr int http2Weight(Priority priority) {
  constexpr int kWeights[] = {1, 4, 16, 256};
  return kWeights[static_cast<int>(priority)];
}

}  // namespace triptych::detail
