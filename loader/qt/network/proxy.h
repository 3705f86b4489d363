#pragma once

#include "triptych/qt/gui.h"

namespace triptych::qt::detail {

/// Everything that the adapter loads passes through this. A source of the caller's own stands.
inline Request withQtProxy(Request request) {
  if (!request.hasDefaultProxy()) request.defaultProxy(proxySource());
  return request;
}

}  // namespace triptych::qt::detail
