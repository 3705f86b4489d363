#include "loader/qt/gui/sizing.h"

#include <gmock/gmock.h>

namespace triptych::test {
namespace {

TEST(ViewSizing, ADragPassesThroughFewSizesAndEachIsEnough) {
  using qt::detail::Frame;
  const Size original{4000, 3000};
  for (const Fit fit : {Fit::Contain, Fit::Cover, Fit::Fill}) {
    Frame loaded{{100, 100}, fit};
    int loads = 0;
    for (int width = 101; width <= 1600; ++width) {
      const Frame view{{width, 100 + width / 2}, fit};
      if (const auto next = qt::detail::nextFrame(view, loaded, original, true))
        loaded = *next, ++loads;
      ASSERT_GE(loaded.box.width * 1.02,
                fit == Fit::Contain ? std::min(width, view.box.height * 4 / 3) : width);
    }
    EXPECT_LE(loads, 10);
  }
  EXPECT_EQ(
      qt::detail::nextFrame({{200, 100}, Fit::Cover}, {{100, 100}, Fit::Cover}, original, false),
      (Frame{{256, 128}, Fit::Cover}));
}

}  // namespace
}  // namespace triptych::test
