#pragma once

#include <mutex>
#include <optional>

#include "triptych/bitmap.h"
#include "triptych/export.h"
#include "triptych/image.h"
#include "triptych/load_handle.h"
#include "triptych/result.h"

namespace triptych {

/// Something that shows one image at a time, such as a cell of a list. Loading into it cancels its
/// previous load, so it only ever hears of the latest. Start its loads from one thread at a time.
///
/// **You own the target.** The loader holds only a `std::weak_ptr`, so keep your `std::shared_ptr`
/// for as long as you want the image: destroying the target cancels its load.
///
/// Its methods run on the executor, in order and never two at once. A memory hit that can be
/// delivered at once calls only `onSuccess`, so that no placeholder flashes.
class TRIPTYCH_API Target {
 public:
  Target() = default;
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;
  virtual ~Target();

  /// The box for requests that give none; ignored if a side is below 1. Asked by `load` itself.
  virtual std::optional<Size> size() const { return std::nullopt; }

  /// Time to drop the previous image. `placeholder` is the request's, or null.
  virtual void onStart(const BitmapPtr& /*placeholder*/) {}
  /// At most 20 times a second, and when the download ends.
  virtual void onProgress(const Progress& /*progress*/) {}
  /// Something to show meanwhile: another size of the image that is in memory, a stale copy, or
  /// part of a download. It has the request's pixel format and transformations, but any size.
  virtual void onPreview(const BitmapPtr& /*preview*/) {}
  virtual void onSuccess(const Image& image) = 0;
  /// `errorImage` is the request's, or null.
  virtual void onFailure(const Error& /*error*/, const BitmapPtr& /*errorImage*/) {}

  /// The original's size, upright, as soon as its header has been downloaded, so that a layout can
  /// make room. It is not called if the image itself is about as soon.
  virtual void onImageSize(Size /*original*/) {}
  /// Whether a download that takes longer than `LoaderOptions::previewInterval` is to give previews
  /// of what has arrived, if the request does not say. Asked by `load` itself.
  virtual bool wantsPreviewsIfSlow() const { return false; }

  /// Cancels the current load, as `LoadHandle::cancel` does.
  void cancelLoad();

 private:
  friend class ImageLoader;
  LoadHandle exchangeLoad(LoadHandle next);

  std::mutex mutex_;
  LoadHandle load_;
};

}  // namespace triptych
