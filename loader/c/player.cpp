#include <algorithm>
#include <climits>

#include "loader/c/errors.h"
#include "loader/c/image.h"
#include "loader/c/loader.h"
#include "triptych/animation_player.h"

using namespace triptych::c;

struct triptych_player : Handle<HandleType::Player> {
  static constexpr const char* kName = "player";

  triptych_player(triptych::ImageLoader& loader, const triptych::Image& image)
      : player(loader, image), shown(frameOf(image, image.bitmap)) {}

  triptych::AnimationPlayer player;
  ImageRef shown;
};

triptych_player* triptych_player_new(triptych_loader* loader, const triptych_image* image) {
  return guardedValue(
      [&] { return new triptych_player(checked(loader).loader, checked(image).image); });
}

void triptych_player_free(triptych_player* player) { destroy(player); }

triptych_image* triptych_player_frame(triptych_player* player, int* wait) {
  return guardedValue([&] {
    triptych::BitmapPtr frame = checked(player).player.frame();
    const auto time = player->player.untilNextFrame();
    // Players share their place, so another may just have stepped to the last frame.
    if (!time) frame = player->player.frame();
    if (frame != player->shown->image.bitmap)
      player->shown = frameOf(player->shown->image, std::move(frame));
    if (wait != nullptr)
      *wait = time ? static_cast<int>(std::clamp<std::int64_t>(time->count(), 0, INT_MAX)) : -1;
    return player->shown.get();
  });
}
