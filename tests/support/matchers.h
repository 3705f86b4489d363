#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/basics.h"
#include "triptych/bitmap.h"
#include "triptych/result.h"

namespace triptych {

inline void PrintTo(const Size& size, std::ostream* out) {
  *out << size.width << 'x' << size.height;
}

template <class T>
void PrintTo(const Result<T>& result, std::ostream* out) {
  *out << (result ? "success"
                  : test::concat(toString(result.error().kind), ": ", result.error().message));
}

namespace test {

using testing::_;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;
using testing::UnorderedElementsAre;

MATCHER(Succeeds, "") { return arg.has_value(); }

MATCHER_P2(FailsWith, kind, text, concat("fails as ", toString(kind), " with \"", text, '"')) {
  return !arg && arg.error().kind == kind && detail::contains(arg.error().message, text);
}

inline auto FailsWith(ErrorKind kind) { return FailsWith(kind, ""); }

}  // namespace test
}  // namespace triptych
