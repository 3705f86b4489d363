#include "demo/gallery/grid.h"
#include "demo/gallery/window.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

using GalleryTest = LoaderFixture;

TEST_F(GalleryTest, ShowsWhatIsOnScreenAndKeepsNoOtherTexture) {
  std::vector<std::string> urls(300);
  for (int index = 0; std::string & url : urls) {
    url = fakeImage(concat(index), index < 10 ? kRed : kBlue);
    ++index;
  }
  const gallery::Window window("test", 460, 320);
  gallery::Grid grid(loader(), window.renderer(), urls);
  const auto drawUntilTheMiddleIs = [&](std::array<std::uint8_t, 4> color, float scrollTo) {
    for (std::array<std::uint8_t, 4> shown{}; shown != color;) {
      ASSERT_TRUE(gallery::Window::beginFrame());
      if (scrollTo > 0) {
        ImGui::BeginChild("grid");
        ImGui::SetScrollY(scrollTo);
        ImGui::EndChild();
      }
      grid.draw();
      window.endFrame();
      const SDL_Rect middle{100, 100, 1, 1};
      SDL_RenderReadPixels(window.renderer(), &middle, SDL_PIXELFORMAT_RGBA32, shown.data(), 4);
    }
  };
  drawUntilTheMiddleIs({255, 0, 0, 255}, 0);
  drawUntilTheMiddleIs({0, 0, 255, 255}, 100 * 140);
  EXPECT_LE(grid.textureCount(), 8);
  EXPECT_LE(fake->requests().size(), 20);
}

}  // namespace
}  // namespace triptych::test
