#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "triptych/export.h"
#include "triptych/image.h"
#include "triptych/image_cache.h"
#include "triptych/load_awaiter.h"
#include "triptych/load_handle.h"
#include "triptych/loader_options.h"
#include "triptych/loader_stats.h"
#include "triptych/request.h"
#include "triptych/result.h"
#include "triptych/target.h"

namespace triptych {

using ImageCallback = std::function<void(const Result<Image>&)>;
using BytesCallback = std::function<void(const Result<EncodedImage>&)>;

enum class PrefetchTo { Disk, Memory };

/// Loads images from memory, disk or the network. Make one, and share it: it is thread-safe.
///
///     triptych::ImageLoader loader;
///     loader.load(triptych::Request(url).size(256, 256), [](const auto& image) {
///       if (image) show(*image->bitmap);
///     });
///
/// Starting a load does no disk, network or decode work on the calling thread, and equal loads
/// share their work. A load ends exactly once: with its callback, or silently when it is cancelled.
/// Callbacks run under no lock, and may load, cancel, call `get`, destroy the loader, or throw,
/// which is logged. docs/library.md says what happens at exit, after `fork`, and without memory.
class TRIPTYCH_API ImageLoader {
 public:
  /// Does not touch the disk, except to read a client certificate. Throws `std::invalid_argument`
  /// for an option that is out of range, or that cannot hold.
  explicit ImageLoader(LoaderOptions options = {},
                       detail::CallerFlags caller = {detail::kHasExceptions});
  ImageLoader(const ImageLoader&) = delete;
  ImageLoader& operator=(const ImageLoader&) = delete;
  /// Cancels every load, and waits for callbacks that are running on other threads and for the
  /// pending writes. Downloads that have wholly arrived get two seconds to be checked and kept.
  ~ImageLoader();

  /// These throw `std::invalid_argument` for a null target or callback.
  LoadHandle load(const Request& request, const std::shared_ptr<Target>& target);
  LoadHandle load(const Request& request, ImageCallback callback);
  /// The encoded bytes, through the same disk cache. As with `load`, they must be a valid image.
  LoadHandle loadBytes(const Request& request, BytesCallback callback);

  /// `auto image = co_await loader.loadAsync(url);` A stop request ends it with `Cancelled`.
  [[nodiscard]] LoadAwaiter loadAsync(const Request& request, std::stop_token stop = {});

  /// Waits for the image. It needs no executor, goes ahead of every priority and ignores `pause`.
  /// Inside a fetcher, decoder or transformation it fails at once with `Blocked`, and so it does on
  /// the thread of a `StreamingFetcher` that it needs.
  Result<Image> get(const Request& request, std::stop_token stop = {});
  Result<EncodedImage> getBytes(const Request& request, std::stop_token stop = {});

  /// Warms a tier at `Priority::Prefetch`, which never takes a queue's last slot. A later load
  /// joins the work and raises its priority. `onDone` runs on the executor.
  LoadHandle prefetch(const Request& request, PrefetchTo tier = PrefetchTo::Disk,
                      std::function<void(const Result<void>&)> onDone = {});

  /// Holds back queued work until `resume`. Stages in progress finish, and memory hits go on.
  void pause();
  void resume();

  /// Is stopped when the loader's destructor begins: for an adapter that may outlive it.
  std::stop_token lifetime() const;

  ImageCache& cache();
  LoaderStats stats() const;

 private:
  friend class AnimationPlayer;
  friend class ImagePoller;
  std::unique_ptr<detail::Engine> engine_;
  ImageCache cache_;
};

}  // namespace triptych
