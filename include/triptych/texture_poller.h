#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <unordered_map>
#include <utility>
#include <vector>

#include "triptych/animation_player.h"
#include "triptych/image_poller.h"

namespace triptych {

template <class Texture>
struct TextureFunctions {
  std::function<Texture(const Bitmap&)> upload;
  std::function<void(Texture&)> destroy;
  /// Gives a texture new pixels of the same size, for animations. Default: upload and destroy.
  std::function<void(Texture&, const Bitmap&)> update{};

  /// A frame's first upload is made whatever its size. What has waited longest goes first.
  int maxUploadsPerFrame = 64;
  std::size_t maxUploadBytesPerFrame = std::size_t{4} << 20;
};

template <class Texture>
struct PolledTexture {
  /// What to draw now: the placeholder, a preview, the image's frame or the error image. It is
  /// value-initialised, and `size` is 0 by 0, while there is none.
  Texture texture{};
  Size size{};
  const PolledImage* image = nullptr;  ///< Never null: the state, the progress and any error.

  explicit operator bool() const { return size.width > 0; }
};

/// An `ImagePoller` that gives textures, for an immediate-mode interface. `Texture` is the
/// renderer's handle: any type that can be copied.
///
///     TexturePoller<GLuint> textures(loader, {.upload = upload, .destroy = destroy});
///     if (auto cell = textures.poll(url, Size{128, 128})) draw(cell.texture, cell.size);
///     textures.endFrame();
///
/// Animations play, and cells that show the same bitmap share a texture. The functions are called
/// only inside its own methods. A texture is neither changed nor destroyed between the `poll` that
/// gave it and the next frame's, so `endFrame` may come before or after rendering. For one thread;
/// the loader must outlive it.
template <class Texture>
class TexturePoller {
 public:
  /// Throws `std::invalid_argument` without `upload` and `destroy`.
  TexturePoller(ImageLoader& loader, TextureFunctions<Texture> functions)
      : loader_(loader), functions_(std::move(functions)), poller_(loader) {
    if (!functions_.upload || !functions_.destroy)
      detail::reportMisuse(std::invalid_argument("a TexturePoller needs upload and destroy"));
  }
  TexturePoller(const TexturePoller&) = delete;
  TexturePoller& operator=(const TexturePoller&) = delete;
  ~TexturePoller() {
    for (auto& [bitmap, uploaded] : textures_) functions_.destroy(uploaded.texture);
  }

  PolledTexture<Texture> poll(std::string_view url, std::optional<Size> box = {},
                              Fit fit = Fit::Contain) {
    return show(poller_.poll(url, box, fit));
  }
  template <std::same_as<Request> R>
  PolledTexture<Texture> poll(const R& request) {
    return show(poller_.poll(request));
  }

  /// Cancels the loads, and destroys the textures, that this frame did not use.
  void endFrame() {
    std::erase_if(cells_, [this](const auto& entry) {
      if (entry.second.lastFrame != frame_) release(entry.second.shown);
      return entry.second.lastFrame != frame_;
    });
    for (auto next = textures_.begin(); next != textures_.end();) {
      if (next->second.users == 0) functions_.destroy(next->second.texture);
      next = next->second.users == 0 ? textures_.erase(next) : std::next(next);
    }
    poller_.endFrame();
    ++frame_;
    bookUploads();
  }

  std::size_t textureCount() const { return textures_.size(); }

 private:
  struct Uploaded {
    Texture texture;
    int users = 0;
  };
  struct Cell {
    BitmapPtr shown;
    std::optional<AnimationPlayer> player;
    std::uint64_t lastFrame = 0;
    std::uint64_t waitingSince = 0;  // 0 unless an upload has been put off.
    std::size_t waitingBytes = 0;
    bool hasBooking = false;
  };

  PolledTexture<Texture> show(const PolledImage& polled) {
    Cell& cell = cells_[&polled];
    if (cell.lastFrame != frame_) {
      cell.lastFrame = frame_;
      if (polled.image.animation && !cell.player) cell.player.emplace(loader_, polled.image);
      change(cell, cell.player ? cell.player->frame() : polled.bitmap);
    }
    if (!cell.shown) return {.image = &polled};
    return {textures_.at(cell.shown).texture, cell.shown->size(), &polled};
  }

  void change(Cell& cell, const BitmapPtr& wanted) {
    if (wanted && !textures_.contains(wanted)) {
      if (!cell.hasBooking && !takeBudget(wanted->byteCount())) {
        if (cell.waitingSince == 0) cell.waitingSince = frame_;
        cell.waitingBytes = wanted->byteCount();
        return;
      }
      upload(cell, wanted);
    }
    cell.waitingSince = 0;
    if (wanted) ++textures_.at(wanted).users;
    release(std::exchange(cell.shown, wanted));
  }

  void upload(Cell& cell, const BitmapPtr& bitmap) {
    const auto old = textures_.find(cell.shown);
    if (!functions_.update || old == textures_.end() || old->second.users > 1 ||
        cell.shown->size() != bitmap->size()) {
      textures_.emplace(bitmap, Uploaded{functions_.upload(*bitmap)});
      return;
    }
    functions_.update(old->second.texture, *bitmap);
    auto reused = textures_.extract(old);
    reused.key() = cell.shown = bitmap;
    textures_.insert(std::move(reused));
  }

  void release(const BitmapPtr& bitmap) {
    if (bitmap) --textures_.at(bitmap).users;
  }

  bool takeBudget(std::size_t bytes) {
    if (uploads_ > 0 && (uploads_ >= functions_.maxUploadsPerFrame ||
                         uploadBytes_ + bytes > functions_.maxUploadBytesPerFrame)) {
      return false;
    }
    ++uploads_;
    uploadBytes_ += bytes;
    return true;
  }

  // Otherwise the cells that are polled first would always win.
  void bookUploads() {
    uploads_ = 0;
    uploadBytes_ = 0;
    waiting_.clear();
    for (auto& [polled, cell] : cells_) {
      cell.hasBooking = false;
      if (cell.waitingSince != 0) waiting_.push_back(&cell);
    }
    std::ranges::sort(waiting_, {}, &Cell::waitingSince);
    for (Cell* cell : waiting_) cell->hasBooking = takeBudget(cell->waitingBytes);
  }

  ImageLoader& loader_;
  const TextureFunctions<Texture> functions_;
  ImagePoller poller_;
  std::unordered_map<const PolledImage*, Cell> cells_;
  std::unordered_map<BitmapPtr, Uploaded> textures_;
  std::vector<Cell*> waiting_;
  std::uint64_t frame_ = 1;
  int uploads_ = 0;
  std::size_t uploadBytes_ = 0;
};

}  // namespace triptych
