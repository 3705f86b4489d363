#include "triptych/image_loader.h"

#include "loader/api/engine.h"
#include "triptych/version.h"

namespace triptych {
namespace {

using detail::Engine;
using detail::HookedRequest;
using detail::Load;
using detail::LoadResult;
using detail::Output;
using detail::Plans;
using detail::RequestSpec;

template <class Argument>
void requirePresent(const Argument& argument) {
  if (!argument) throw std::invalid_argument("a load needs a target or a callback");
}

}  // namespace

std::string_view version() { return TRIPTYCH_VERSION; }

ImageLoader::ImageLoader(LoaderOptions options, detail::CallerFlags caller)
    : engine_(std::make_unique<Engine>(std::move(options))), cache_(*engine_) {
  if (!caller.hasExceptions) detail::noteProgramLacksExceptions();
}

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
  spec = applyHook(engine_->context.options, std::move(spec));
  Plans plans;
  if (const std::optional<Image> image = engine_->takeMemoryHitForCallback(spec, plans)) {
    Load::runCallback([&] { target->onSuccess(*image); });
    return {};
  }
  const bool previewsIfSlow = !spec.progressivePreviews && target->wantsPreviewsIfSlow();
  auto onEnd = [weak = std::weak_ptr(target), errorImage = spec.errorImage](LoadResult&& result) {
    if (const std::shared_ptr<Target> alive = weak.lock())
      result.error ? alive->onFailure(*result.error, errorImage) : alive->onSuccess(result.image);
  };
  const auto load = engine_->createLoad(
      spec, {.onEnd = std::move(onEnd), .target = target, .placeholder = spec.placeholder});
  if (!load) return {};
  load->demand.previewsIfSlow = previewsIfSlow;
  target->exchangeLoad(LoadHandle(load)).cancel();
  return engine_->start(load, spec, std::move(plans));
}

LoadHandle ImageLoader::load(const Request& request, ImageCallback callback) {
  requirePresent(callback);
  const HookedRequest hooked(engine_->context.options, request);
  const RequestSpec& spec = *hooked;
  Plans plans;
  if (std::optional<Image> image = engine_->takeMemoryHitForCallback(spec, plans)) {
    Load::runCallback([&] { callback(std::move(*image)); });
    return {};
  }
  const auto load =
      engine_->createLoad(spec, {[callback = std::move(callback)](LoadResult&& result) {
                            callback(std::move(result).toImage());
                          }});
  return load ? engine_->start(load, spec, std::move(plans)) : LoadHandle();
}

LoadHandle ImageLoader::loadBytes(const Request& request, BytesCallback callback) {
  requirePresent(callback);
  const HookedRequest hooked(engine_->context.options, request);
  const RequestSpec& spec = *hooked;
  const auto load =
      engine_->createLoad(spec, {[callback = std::move(callback)](LoadResult&& result) {
                            callback(std::move(result).toEncodedImage());
                          }});
  if (!load) return {};
  load->output = Output::Bytes;
  return engine_->start(load, spec, {});
}

LoadAwaiter ImageLoader::loadAsync(const Request& request, std::stop_token stop) {
  return {*engine_, request, std::move(stop)};
}

Result<Image> ImageLoader::get(const Request& request, std::stop_token stop) {
  const HookedRequest hooked(engine_->context.options, request);
  const RequestSpec& spec = *hooked;
  Plans plans;
  if (std::optional<Image> image = engine_->takeMemoryHit(spec, plans)) return std::move(*image);
  return engine_->waitFor(spec, std::move(plans), Output::Bitmap, stop).toImage();
}

Result<EncodedImage> ImageLoader::getBytes(const Request& request, std::stop_token stop) {
  const HookedRequest hooked(engine_->context.options, request);
  return engine_->waitFor(*hooked, {}, Output::Bytes, stop).toEncodedImage();
}

LoadHandle ImageLoader::prefetch(const Request& request, PrefetchTo tier,
                                 std::function<void(const Result<void>&)> onDone) {
  const HookedRequest hooked(engine_->context.options, request);
  const RequestSpec& spec = *hooked;
  Load::Callbacks callbacks{.onEnd = {}, .runsAnywhere = !onDone};
  callbacks.onEnd = [onDone = std::move(onDone)](LoadResult&& result) {
    if (onDone) onDone(result.error ? std::move(*result.error) : Result<void>());
  };
  const auto load = engine_->createLoad(spec, std::move(callbacks));
  if (!load) return {};
  load->demand.rank.urgency = detail::Urgency::Prefetch;
  load->keepsInMemory = tier == PrefetchTo::Memory;
  // With no bitmap to keep in either tier, decoding the whole image would be wasted.
  if (!load->keepsInMemory && detail::isAsStored(spec.rendition)) load->output = Output::Nothing;
  return engine_->start(load, spec, {});
}

void ImageLoader::pause() { engine_->setPaused(true); }
void ImageLoader::resume() { engine_->setPaused(false); }
std::stop_token ImageLoader::lifetime() const { return engine_->lifetime(); }
ImageCache& ImageLoader::cache() { return cache_; }

LoaderStats ImageLoader::stats() const {
  detail::Counters& counters = engine_->context.counters;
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
          .bytesInMemory = engine_->isInherited() ? 0 : engine_->caches.memory.bytes()};
}

}  // namespace triptych
