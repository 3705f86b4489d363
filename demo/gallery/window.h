#pragma once

#include <SDL.h>
#include <imgui.h>

// Dear ImGui renamed it in 1.89.3.
#if __has_include(<backends/imgui_impl_sdl2.h>)
#include <backends/imgui_impl_sdl2.h>
#else
#include <backends/imgui_impl_sdl.h>
#endif

#include <stdexcept>

#include "demo/gallery/texture_id.h"

namespace gallery {

/// The usual SDL and Dear ImGui set-up. Nothing here is about Triptych.
class Window {
 public:
  Window(const char* title, int width, int height) {
    if (SDL_Init(SDL_INIT_VIDEO) == 0) {
      window_ = SDL_CreateWindow(title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width,
                                 height, SDL_WINDOW_RESIZABLE);
    }
    if (window_ != nullptr) renderer_ = SDL_CreateRenderer(window_, -1, SDL_RENDERER_PRESENTVSYNC);
    if (renderer_ == nullptr) throw std::runtime_error(SDL_GetError());
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    startBackEnd(ImGui_ImplSDL2_InitForSDLRenderer);
    uploadFont();
  }
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  ~Window() {
    ImGui_ImplSDL2_Shutdown();
    ImGui::DestroyContext();
    SDL_DestroyRenderer(renderer_);
    SDL_DestroyWindow(window_);
    SDL_Quit();
  }

  SDL_Renderer* renderer() const { return renderer_; }

  /// Begins a frame that is one full-size ImGui window. False once the user has closed it.
  static bool beginFrame() {
    for (SDL_Event event; SDL_PollEvent(&event) != 0;) {
      if (event.type == SDL_QUIT) return false;
      ImGui_ImplSDL2_ProcessEvent(&event);
    }

    ImGui_ImplSDL2_NewFrame();
    ImGui::NewFrame();
    ImGui::SetNextWindowPos({0, 0});
    ImGui::SetNextWindowSize(ImGui::GetIO().DisplaySize);
    ImGui::Begin("gallery", nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
    return true;
  }

  void endFrame() const {
    ImGui::End();
    ImGui::Render();
    SDL_RenderClear(renderer_);
    const ImDrawData& data = *ImGui::GetDrawData();
    for (int list = 0; list < data.CmdListsCount; ++list) render(*data.CmdLists[list]);
    SDL_RenderSetClipRect(renderer_, nullptr);
    SDL_RenderPresent(renderer_);
  }

 private:
  // It has taken the renderer since 1.87.
  void startBackEnd(bool (*start)(SDL_Window*)) const { start(window_); }
  void startBackEnd(bool (*start)(SDL_Window*, SDL_Renderer*)) const { start(window_, renderer_); }

  // These two do the job of Dear ImGui's SDL_Renderer back end, which Debian's library leaves out.
  void uploadFont() const {
    unsigned char* pixels = nullptr;
    int width = 0;
    int height = 0;
    ImGui::GetIO().Fonts->GetTexDataAsRGBA32(&pixels, &width, &height);
    SDL_Texture* font = SDL_CreateTexture(renderer_, SDL_PIXELFORMAT_RGBA32,
                                          SDL_TEXTUREACCESS_STATIC, width, height);
    SDL_UpdateTexture(font, nullptr, pixels, 4 * width);
    SDL_SetTextureBlendMode(font, SDL_BLENDMODE_BLEND);
    ImGui::GetIO().Fonts->SetTexID(idOf(font));
  }

  void render(const ImDrawList& list) const {
    constexpr int kStride = sizeof(ImDrawVert);
    for (const ImDrawCmd& command : list.CmdBuffer) {
      if (command.ElemCount == 0) continue;
      const ImVec4& box = command.ClipRect;
      const SDL_Rect clip{static_cast<int>(box.x), static_cast<int>(box.y),
                          static_cast<int>(box.z - box.x), static_cast<int>(box.w - box.y)};
      const ImDrawVert& first = list.VtxBuffer[0];
      SDL_RenderSetClipRect(renderer_, &clip);
      SDL_RenderGeometryRaw(renderer_, textureOf(command.GetTexID()), &first.pos.x, kStride,
                            reinterpret_cast<const SDL_Color*>(&first.col), kStride, &first.uv.x,
                            kStride, list.VtxBuffer.Size, list.IdxBuffer.Data + command.IdxOffset,
                            static_cast<int>(command.ElemCount), sizeof(ImDrawIdx));
    }
  }

  SDL_Window* window_ = nullptr;
  SDL_Renderer* renderer_ = nullptr;
};

}  // namespace gallery
