#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <string_view>

#include "triptych/export.h"
#include "triptych/image_loader.h"

namespace triptych {

struct PolledImage {
  enum class State { Pending, Ready, Failed };

  State state = State::Pending;
  /// What to draw now, or null: the placeholder, a preview, the image or the error image.
  BitmapPtr bitmap{};
  Image image{};        ///< Once ready.
  Error error{};        ///< Once failed.
  Progress progress{};  ///< While pending.
  /// The original's, upright: once its header has arrived, or else once it is ready.
  std::optional<Size> imageSize{};
};

/// Images for immediate-mode interfaces: ask for what is on screen, every frame.
///
///     for (const auto& url : visibleUrls) {
///       if (const auto& polled = poller.poll(url, Size{128, 128}); polled.bitmap)
///       draw(*polled.bitmap);
///     }
///     poller.endFrame();
///
/// The first poll starts a load. Later ones only look it up, and allocate nothing. A result, even a
/// failure, stays for as long as it is asked for in every frame. For one thread; the loader must
/// outlive it.
///
/// While a size keeps changing, as when a window is dragged, the state is `Pending` and the bitmap
/// is of a size nearby. The exact size loads once it has stayed for 300 ms, or for 1,000 frames.
class TRIPTYCH_API ImagePoller {
 public:
  explicit ImagePoller(ImageLoader& loader);
  ImagePoller(const ImagePoller&) = delete;
  ImagePoller& operator=(const ImagePoller&) = delete;
  /// Cancels what is pending.
  ~ImagePoller();

  /// The answer is valid, and unchanged, until `endFrame`.
  const PolledImage& poll(std::string_view url, std::optional<Size> box = {},
                          Fit fit = Fit::Contain);
  /// Building a `Request` allocates, so keep it between frames. Its executor is not used.
  /// A template only so that a string always means the other overload.
  template <std::same_as<Request> R>
  const PolledImage& poll(const R& request) {
    return pollRequest(request);
  }

  /// Cancels and forgets what this frame did not ask for, and takes in what has arrived.
  void endFrame();

 private:
  const PolledImage& pollRequest(const Request& request);

  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych
