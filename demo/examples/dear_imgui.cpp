// dear-imgui URL...: rows of thumbnails in Dear ImGui, drawn by SDL's renderer.

#include <triptych/triptych.h>

#include <iostream>

// Only the usual set-up of SDL and Dear ImGui. Your program has its own.
#include "demo/gallery/window.h"

namespace {

SDL_Texture* upload(SDL_Renderer* renderer, const triptych::Bitmap& bitmap) {
  SDL_Texture* texture = SDL_CreateTexture(
      renderer, SDL_PIXELFORMAT_RGBA32, SDL_TEXTUREACCESS_STATIC, bitmap.width(), bitmap.height());
  SDL_UpdateTexture(texture, nullptr, bitmap.pixels().data(), static_cast<int>(bitmap.stride()));
  SDL_SetTextureBlendMode(texture, SDL_BLENDMODE_BLEND);
  return texture;
}

}  // namespace

int main(int argc, char** argv) try {
  triptych::ImageLoader loader({.appName = "org.example.ImGui"});
  const gallery::Window window("Pictures", 800, 600);
  triptych::TexturePoller<SDL_Texture*> textures(
      loader, {.upload = [&](const auto& bitmap) { return upload(window.renderer(), bitmap); },
               .destroy = SDL_DestroyTexture});

  constexpr int kSide = 180, kColumns = 4;
  const ImVec2 size(kSide, kSide);
  while (gallery::Window::beginFrame()) {
    for (int at = 0; at + 1 < argc; ++at) {
      if (at % kColumns != 0) ImGui::SameLine();
      SDL_Texture* texture = nullptr;
      // Ask in every frame for what is in sight. Whatever is no longer asked for is cancelled.
      if (ImGui::IsRectVisible(size))
        texture = textures.poll(argv[at + 1], {{kSide, kSide}}, triptych::Fit::Cover).texture;
      texture != nullptr ? ImGui::Image(gallery::idOf(texture), size) : ImGui::Dummy(size);
    }
    window.endFrame();
    textures.endFrame();
  }
  return 0;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
