#pragma once

#include <windows.h>

#include <utility>

namespace triptych::test {

/// Replaces a function in a table that may be read-only, and returns the one that was there.
template <class Function>
Function* exchangeImport(Function*& slot, Function* replacement) {
  DWORD protection = 0;
  VirtualProtect(static_cast<void*>(&slot), sizeof slot, PAGE_READWRITE, &protection);
  Function* const old = std::exchange(slot, replacement);
  VirtualProtect(static_cast<void*>(&slot), sizeof slot, protection, &protection);
  return old;
}

}  // namespace triptych::test
