#include "triptych/image_loader.h"

#include <future>

#include "loader/pipeline/engine.h"
#include "triptych/version.h"

namespace triptych {
namespace {

using detail::Engine;
using detail::ImageOutcome;
using detail::Load;
using detail::LoadStyle;
using detail::Observer;
using detail::RequestSpec;

Result<Image> asImage(const Result<ImageOutcome>& result) {
  if (!result) return result.error();
  return result->toImage();
}

Result<EncodedImage> asEncodedImage(const Result<ImageOutcome>& result) {
  if (!result) return result.error();
  return EncodedImage{result->bytes, result->supply.source, result->supply.stale};
}

template <class Argument>
void requirePresent(const Argument& argument) {
  if (!argument) throw std::invalid_argument("a load needs a target or a callback");
}

/// Hands a memory hit to `receive`, if there is one and this is the thread to deliver on.
template <class Receive>
bool deliverAtOnce(Engine& engine, const RequestSpec& request, const Receive& receive) {
  if (!Load::mayDeliverHere(engine.executorFor(request).get())) return false;
  std::optional<Image> image = engine.takeMemoryHit(request);
  if (!image) return false;
  const Load::CallbackScope scope;
  detail::callGuarded([&] { receive(std::move(*image)); });
  return true;
}

Observer observerFor(const std::weak_ptr<Target>& target, const RequestSpec& request) {
  const auto ifAlive = [target](const auto& call) {
    return [target, call](const auto&... arguments) {
      if (const std::shared_ptr<Target> alive = target.lock()) call(*alive, arguments...);
    };
  };
  return {.onStart = ifAlive(
              [placeholder = request.placeholder](Target& alive) { alive.onStart(placeholder); }),
          .onProgress =
              ifAlive([](Target& alive, const Progress& progress) { alive.onProgress(progress); }),
          .onPreview =
              ifAlive([](Target& alive, const BitmapPtr& preview) { alive.onPreview(preview); }),
          .onEnd = ifAlive(
              [errorImage = request.errorImage](Target& alive, const Result<ImageOutcome>& result) {
                if (result) return alive.onSuccess(result->toImage());
                alive.onFailure(result.error(), errorImage);
              })};
}

Result<ImageOutcome> waitFor(Engine& engine, const RequestSpec& request, detail::Product product,
                             const std::stop_token& stop) {
  if (detail::isPipelineThread()) {
    return Error{ErrorKind::Blocked,
                 "a blocking get cannot run on a thread of the loader's own pipeline"};
  }
  const auto promise = std::make_shared<std::promise<Result<ImageOutcome>>>();
  std::future<Result<ImageOutcome>> future = promise->get_future();
  const std::shared_ptr<Load> load = engine.createLoad(
      {.onEnd = [promise](const Result<ImageOutcome>& result) { promise->set_value(result); },
       .onLoaderDestroyed = [promise] { promise->set_value(detail::loaderDestroyed()); },
       .runsAnywhere = true});
  if (!load) return detail::loaderDestroyed();
  engine.submit(load, request, {product, detail::Urgency::Blocking});
  const std::stop_callback onStop(stop, [&load] { load->abandon(); });
  return future.get();
}

}  // namespace

std::string_view version() { return TRIPTYCH_VERSION; }

ImageLoader::ImageLoader(LoaderOptions options)
    : engine_(std::make_unique<Engine>(std::move(options))), cache_(*engine_) {}

// While the members are still whole, since a running callback may be using them.
ImageLoader::~ImageLoader() { engine_->close(); }

LoadHandle ImageLoader::load(const Request& request, const std::shared_ptr<Target>& target) {
  requirePresent(target);
  target->cancelLoad();
  RequestSpec spec = RequestSpec::of(request);
  if (!spec.rendition.box) {
    const std::optional<Size> size = target->size();
    if (size && size->width >= 1 && size->height >= 1) spec.rendition.box = size;
  }
  if (deliverAtOnce(*engine_, spec, [&](const Image& image) { target->onSuccess(image); }))
    return {};

  Observer observer = observerFor(target, spec);
  observer.executor = engine_->executorFor(spec);
  const std::shared_ptr<Load> load = engine_->createLoad(std::move(observer));
  if (!load) return {};
  target->exchangeLoad(LoadHandle(load)).cancel();
  load->announce();
  // `onStart` may have cancelled the load, even by destroying the loader.
  if (!load->hasEnded()) engine_->submit(load, spec, {.hearsUpdates = true});
  return LoadHandle(load);
}

LoadHandle ImageLoader::load(const Request& request, ImageCallback callback) {
  requirePresent(callback);
  const RequestSpec& spec = RequestSpec::of(request);
  if (deliverAtOnce(*engine_, spec, callback)) return {};
  const auto onEnd = [callback = std::move(callback)](const Result<ImageOutcome>& result) {
    callback(asImage(result));
  };
  return engine_->start({.onEnd = onEnd, .executor = engine_->executorFor(spec)}, spec);
}

LoadHandle ImageLoader::loadBytes(const Request& request, BytesCallback callback) {
  requirePresent(callback);
  const RequestSpec& spec = RequestSpec::of(request);
  const auto onEnd = [callback = std::move(callback)](const Result<ImageOutcome>& result) {
    callback(asEncodedImage(result));
  };
  return engine_->start({.onEnd = onEnd, .executor = engine_->executorFor(spec)}, spec,
                        {detail::Product::Bytes});
}

LoadAwaiter ImageLoader::loadAsync(const Request& request, std::stop_token stop) {
  return {*engine_, request, std::move(stop)};
}

Result<Image> ImageLoader::get(const Request& request, std::stop_token stop) {
  const RequestSpec& spec = RequestSpec::of(request);
  if (std::optional<Image> image = engine_->takeMemoryHit(spec)) return std::move(*image);
  return asImage(waitFor(*engine_, spec, detail::Product::Bitmap, stop));
}

Result<EncodedImage> ImageLoader::getBytes(const Request& request, std::stop_token stop) {
  return asEncodedImage(waitFor(*engine_, RequestSpec::of(request), detail::Product::Bytes, stop));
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
  observer.onEnd = [onDone = std::move(onDone)](const Result<ImageOutcome>& result) {
    if (onDone) onDone(result ? Result<void>() : result.error());
  };
  return engine_->start(std::move(observer), spec, style);
}

void ImageLoader::pause() { engine_->setPaused(true); }
void ImageLoader::resume() { engine_->setPaused(false); }
ImageCache& ImageLoader::cache() { return cache_; }

LoaderStats ImageLoader::stats() const {
  detail::Counters& counters = *engine_->context().counters;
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
          .bytesInMemory = engine_->context().tiers.memory.bytes()};
}

}  // namespace triptych
