#pragma once

#include <SDL.h>

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "triptych/triptych.h"

namespace gallery {

/// A scrolling grid of thumbnails. Only the cells on screen have a load or a texture.
class Grid {
 public:
  Grid(triptych::ImageLoader& loader, SDL_Renderer* renderer, std::vector<std::string> urls)
      : loader_(loader), poller_(loader), renderer_(renderer), urls_(std::move(urls)) {}

  /// Call once a frame, inside an ImGui window.
  void draw();

  std::size_t textureCount() const { return cells_.size(); }

 private:
  struct Cell {
    triptych::BitmapPtr shown;
    std::shared_ptr<SDL_Texture> texture;
    std::optional<triptych::FrameReader> frames;
    std::chrono::steady_clock::time_point animationStart;
    bool onScreen = true;
  };

  void drawCounts() const;
  void drawCell(int index);
  static triptych::BitmapPtr currentFrame(Cell& cell, const triptych::PolledImage& polled);
  void upload(Cell& cell, const triptych::BitmapPtr& bitmap) const;

  triptych::ImageLoader& loader_;
  triptych::ImagePoller poller_;
  SDL_Renderer* renderer_;
  std::vector<std::string> urls_;
  std::map<int, Cell> cells_;
  triptych::BitmapPtr placeholder_ = triptych::decodeBlurHash("1142M0t9").value();
};

}  // namespace gallery
