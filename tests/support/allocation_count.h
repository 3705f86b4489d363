#pragma once

#include <cstdint>

namespace triptych::test {

std::uint64_t allocationsOnThisThread();

}  // namespace triptych::test
