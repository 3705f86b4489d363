#include "demo/gallery/grid.h"

#include <imgui.h>

#include <cinttypes>
#include <utility>

namespace gallery {
namespace {

constexpr triptych::Size kCellSize{198, 132};
constexpr float kSpacing = 8;

}  // namespace

void Grid::draw() {
  drawCounts();
  ImGui::BeginChild("grid");
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {kSpacing, kSpacing});
  const auto count = static_cast<int>(urls_.size());
  const int columns = std::max(1, static_cast<int>((ImGui::GetContentRegionAvail().x + kSpacing) /
                                                   (kCellSize.width + kSpacing)));
  ImGuiListClipper clipper;
  clipper.Begin((count + columns - 1) / columns, kCellSize.height + kSpacing);
  while (clipper.Step()) {
    for (int index = clipper.DisplayStart * columns;
         index < std::min(count, clipper.DisplayEnd * columns); ++index) {
      if (index % columns != 0) ImGui::SameLine();
      drawCell(index);
    }
  }
  ImGui::PopStyleVar();
  ImGui::EndChild();

  // What has left the screen loses its load, and then its texture.
  poller_.endFrame();
  for (auto cell = cells_.begin(); cell != cells_.end();) {
    cell = std::exchange(cell->second.onScreen, false) ? std::next(cell) : cells_.erase(cell);
  }
}

void Grid::drawCounts() const {
  const triptych::LoaderStats stats = loader_.stats();
  ImGui::Text("%zu images   memory %" PRIu64 "   disk %" PRIu64 "   network %" PRIu64
              "   failed %" PRIu64 "   cancelled %" PRIu64 "   textures %zu",
              urls_.size(), stats.memoryHits, stats.diskHits,
              stats.networkLoads + stats.revalidations, stats.failures, stats.cancellations,
              textureCount());
}

void Grid::drawCell(int index) {
  const triptych::PolledImage& polled = poller_.poll(urls_[index], kCellSize, triptych::Fit::Cover);
  Cell& cell = cells_[index];
  cell.onScreen = true;
  upload(cell, polled.bitmap ? currentFrame(cell, polled) : placeholder_);

  const bool failed = polled.state == triptych::PolledImage::State::Failed;
  const ImVec4 tint = failed ? ImVec4(1, 0.2F, 0.2F, 1) : ImVec4(1, 1, 1, 1);
  ImGui::Image(cell.texture.get(), {kCellSize.width, kCellSize.height}, {0, 0}, {1, 1}, tint);
  if (failed && ImGui::IsItemHovered()) ImGui::SetTooltip("%s", polled.error.message.c_str());
}

triptych::BitmapPtr Grid::currentFrame(Cell& cell, const triptych::PolledImage& polled) {
  const auto& animation = polled.image.animation;
  if (!animation) return polled.bitmap;
  const auto now = std::chrono::steady_clock::now();
  if (!cell.frames) {
    cell.frames.emplace(*animation);
    cell.animationStart = now;
  }
  const auto elapsed = std::chrono::floor<std::chrono::milliseconds>(now - cell.animationStart);
  return cell.frames->frame(animation->frameAt(elapsed)).value_or(polled.bitmap);
}

void Grid::upload(Cell& cell, const triptych::BitmapPtr& bitmap) const {
  if (bitmap == cell.shown) return;
  if (!cell.shown || cell.shown->size() != bitmap->size()) {
    cell.texture.reset(
        SDL_CreateTexture(renderer_, SDL_PIXELFORMAT_RGBA32, SDL_TEXTUREACCESS_STATIC,
                          bitmap->width(), bitmap->height()),
        SDL_DestroyTexture);
    SDL_SetTextureBlendMode(cell.texture.get(), SDL_BLENDMODE_BLEND);
  }
  SDL_UpdateTexture(cell.texture.get(), nullptr, bitmap->pixels().data(),
                    static_cast<int>(bitmap->stride()));
  cell.shown = bitmap;
}

}  // namespace gallery
