#include "triptych/image_loader.h"

#include <condition_variable>

#include "loader/pipeline/engine.h"
#include "triptych/version.h"

namespace triptych {
namespace {

using detail::Engine;
using detail::ImageOutcome;
using detail::Inquiry;
using detail::Load;
using detail::LoadStyle;
using detail::Observer;
using detail::RequestSpec;

using detail::asImage;
using detail::takeError;

Result<EncodedImage> asEncodedImage(Result<ImageOutcome>&& result) {
  if (!result) return takeError(result);
  return EncodedImage{result->bytes,      result->supply.source,       result->supply.stale,
                      result->isFallback, std::move(result->finalUrl), result->expires()};
}

template <class Argument>
void requirePresent(const Argument& argument) {
  if (!argument) throw std::invalid_argument("a load needs a target or a callback");
}

/// Hands a memory hit to `receive`, if there is one and this is the thread to deliver on.
template <class Receive>
bool deliverAtOnce(Engine& engine, Inquiry& inquiry, const Receive& receive) {
  if (!Load::mayDeliverHere(engine.executorFor(inquiry.request).get())) return false;
  std::optional<Image> image = engine.takeMemoryHit(inquiry);
  if (!image) return false;
  const Load::CallbackScope scope;
  detail::callGuarded([&] { receive(std::move(*image)); });
  return true;
}

Observer observerFor(const std::weak_ptr<Target>& target, const RequestSpec& request) {
  const auto ifAlive = [target](const auto& call) {
    return [target, call](auto&&... arguments) {
      if (const std::shared_ptr<Target> alive = target.lock())
        call(*alive, std::forward<decltype(arguments)>(arguments)...);
    };
  };
  return {.onStart = ifAlive(
              [placeholder = request.placeholder](Target& alive) { alive.onStart(placeholder); }),
          .onProgress =
              ifAlive([](Target& alive, const Progress& progress) { alive.onProgress(progress); }),
          .onPreview =
              ifAlive([](Target& alive, const BitmapPtr& preview) { alive.onPreview(preview); }),
          .onEnd = ifAlive(
              [errorImage = request.errorImage](Target& alive, Result<ImageOutcome>&& result) {
                if (result) return alive.onSuccess(std::move(*result).toImage());
                alive.onFailure(result.error(), errorImage);
              })};
}

/// Where a blocked thread finds its result. Unlike a promise, it allocates nothing later.
class Rendezvous {
 public:
  void put(Result<ImageOutcome>&& result) {
    const std::lock_guard lock(mutex_);
    result_ = std::move(result);
    arrived_.notify_one();
  }

  Result<ImageOutcome> take() {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, [this] { return result_.has_value(); });
    return std::move(*result_);
  }

 private:
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::optional<Result<ImageOutcome>> result_;
};

Result<ImageOutcome> waitFor(Engine& engine, Inquiry& inquiry, detail::Product product,
                             const std::stop_token& stop) {
  return detail::resultOf([&]() -> Result<ImageOutcome> {
    if (Result<void> started = engine.ready(); !started) {
      ++engine.commons().counters->failures;
      return started.error();
    }
    if (detail::isPipelineThread()) {
      return Error{ErrorKind::Blocked,
                   "a blocking get cannot run on a thread of the loader's own pipeline"};
    }
    const auto meeting = std::make_shared<Rendezvous>();
    const std::shared_ptr<Load> load = engine.createLoad(
        {.onEnd = [meeting](Result<ImageOutcome>&& result) { meeting->put(std::move(result)); },
         .onLoaderDestroyed = [meeting] { meeting->put(detail::loaderDestroyed()); },
         .runsAnywhere = true});
    if (!load) return detail::loaderDestroyed();
    engine.submit(load, inquiry, {product, detail::Urgency::Blocking});
    const std::stop_callback onStop(stop, [&load] { load->abandon(); });
    return meeting->take();
  });
}

}  // namespace

std::string_view version() { return TRIPTYCH_VERSION; }

ImageLoader::ImageLoader(LoaderOptions options)
    : engine_(std::make_unique<Engine>(std::move(options))), cache_(*engine_) {}

ImageLoader::~ImageLoader() {
  // A child has none of its threads, and a worker that has called `exit` cannot wait for itself.
  if (engine_->isInherited() || (detail::ExitHook::isExiting() && detail::isPipelineThread())) {
    [[maybe_unused]] static const Engine* volatile leftBehind = nullptr;  // For leak checkers.
    leftBehind = engine_.release();
    return;
  }
  // While the members are still whole, since a running callback may be using them.
  engine_->close();
}

LoadHandle ImageLoader::load(const Request& request, const std::shared_ptr<Target>& target) {
  requirePresent(target);
  target->cancelLoad();
  RequestSpec spec = RequestSpec::of(request);
  if (!spec.rendition.box) {
    const std::optional<Size> size = target->size();
    if (size && size->width >= 1 && size->height >= 1) spec.rendition.box = size;
  }
  Inquiry inquiry{spec};
  if (deliverAtOnce(*engine_, inquiry, [&](const Image& image) { target->onSuccess(image); }))
    return {};

  Observer observer = observerFor(target, spec);
  observer.executor = engine_->executorFor(spec);
  Result<void> started = engine_->readyForCallbacks();
  if (engine_->isInherited()) return engine_->refuse(std::move(observer), takeError(started));
  const BitmapPtr standIn = engine_->findStandIn(inquiry);
  const std::shared_ptr<Load> load = engine_->createLoad(std::move(observer));
  if (!load) return {};
  target->exchangeLoad(LoadHandle(load)).cancel();
  if (!started) {
    load->failWithoutThreads(takeError(started));
    return LoadHandle(load);
  }
  load->announce(standIn);
  // `onStart` may have cancelled the load, even by destroying the loader.
  if (!load->hasEnded()) engine_->submit(load, inquiry, {.hearsUpdates = true});
  return LoadHandle(load);
}

LoadHandle ImageLoader::load(const Request& request, ImageCallback callback) {
  requirePresent(callback);
  Inquiry inquiry{RequestSpec::of(request)};
  if (deliverAtOnce(*engine_, inquiry, callback)) return {};
  auto onEnd = [callback = std::move(callback)](Result<ImageOutcome>&& result) {
    callback(asImage(std::move(result)));
  };
  return engine_->start(
      {.onEnd = std::move(onEnd), .executor = engine_->executorFor(inquiry.request)}, inquiry);
}

LoadHandle ImageLoader::loadBytes(const Request& request, BytesCallback callback) {
  requirePresent(callback);
  Inquiry inquiry{RequestSpec::of(request)};
  auto onEnd = [callback = std::move(callback)](Result<ImageOutcome>&& result) {
    callback(asEncodedImage(std::move(result)));
  };
  return engine_->start(
      {.onEnd = std::move(onEnd), .executor = engine_->executorFor(inquiry.request)}, inquiry,
      {detail::Product::Bytes});
}

LoadAwaiter ImageLoader::loadAsync(const Request& request, std::stop_token stop) {
  return {*engine_, request, std::move(stop)};
}

Result<Image> ImageLoader::get(const Request& request, std::stop_token stop) {
  Inquiry inquiry{RequestSpec::of(request)};
  if (std::optional<Image> image = engine_->takeMemoryHit(inquiry)) return std::move(*image);
  return asImage(waitFor(*engine_, inquiry, detail::Product::Bitmap, stop));
}

Result<EncodedImage> ImageLoader::getBytes(const Request& request, std::stop_token stop) {
  Inquiry inquiry{RequestSpec::of(request)};
  return asEncodedImage(waitFor(*engine_, inquiry, detail::Product::Bytes, stop));
}

LoadHandle ImageLoader::prefetch(const Request& request, PrefetchTo tier,
                                 std::function<void(const Result<void>&)> onDone) {
  const RequestSpec& spec = RequestSpec::of(request);
  // With no bitmap to keep in either tier, decoding the whole image would be wasted.
  const bool wantsBitmap =
      tier == PrefetchTo::Memory || spec.rendition.box || !spec.rendition.transformations.empty();
  const LoadStyle style{wantsBitmap ? detail::Product::Bitmap : detail::Product::Bytes,
                        detail::Urgency::Prefetch, tier == PrefetchTo::Memory};
  Observer observer{.executor = engine_->executorFor(spec), .runsAnywhere = !onDone};
  observer.onEnd = [onDone = std::move(onDone)](Result<ImageOutcome>&& result) {
    if (onDone) onDone(result ? Result<void>() : takeError(result));
  };
  Inquiry inquiry{spec};
  return engine_->start(std::move(observer), inquiry, style);
}

void ImageLoader::pause() { engine_->setPaused(true); }
void ImageLoader::resume() { engine_->setPaused(false); }
std::stop_token ImageLoader::lifetime() const { return engine_->lifetime(); }
ImageCache& ImageLoader::cache() { return cache_; }

LoaderStats ImageLoader::stats() const {
  detail::Counters& counters = *engine_->commons().counters;
  return {.memoryHits = counters.successesFrom(Source::Memory),
          .diskHits = counters.successesFrom(Source::Disk),
          .networkLoads = counters.successesFrom(Source::Network),
          .revalidations = counters.successesFrom(Source::Revalidated),
          .localLoads = counters.successesFrom(Source::Local),
          .failures = counters.failures,
          .cancellations = counters.cancellations,
          .requests = counters.requests,
          .decodes = counters.decodes,
          .bytesDownloaded = counters.bytesDownloaded,
          .bytesReadFromDisk = counters.bytesReadFromDisk,
          .bytesInMemory = engine_->isInherited() ? 0 : engine_->memories().images.bytes()};
}

}  // namespace triptych
