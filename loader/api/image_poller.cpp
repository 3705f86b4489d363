#include "triptych/image_poller.h"

#include <cmath>
#include <unordered_map>

#include "loader/api/engine.h"
#include "src/support/text.h"

namespace triptych {
namespace detail {

/// What the sizes of one image share, for as long as any of them is asked for.
struct PolledFamily {
  std::optional<TimePoint> lastSizeDroppedAt;
  bool hasLoaded = false;
};

class PolledTarget : public Target {
 public:
  /// A size that may be passing waits with its load, and shows a size nearby.
  struct Wait {
    Request request;
    std::shared_ptr<PolledTarget> nearby;
    TimePoint since;
    int frames = 0;
  };

  PolledImage polled;
  bool askedThisFrame = true;
  std::shared_ptr<PolledFamily> family;
  bool standsIn = false;  // Only a wait has asked for it.
  std::optional<Wait> wait;

  void showNearby(const PolledImage& nearby) {
    polled = {.bitmap = nearby.bitmap, .progress = nearby.progress, .imageSize = nearby.imageSize};
  }

 private:
  void onStart(const BitmapPtr& placeholder) override {
    if (!polled.bitmap) polled.bitmap = placeholder;
  }
  bool wantsPreviewsIfSlow() const override { return true; }
  void onImageSize(Size size) override { polled.imageSize = size; }
  void onProgress(const Progress& progress) override { polled.progress = progress; }
  void onPreview(const BitmapPtr& preview) override { polled.bitmap = preview; }
  void onSuccess(const Image& image) override {
    polled.state = PolledImage::State::Ready;
    polled.bitmap = image.bitmap;
    polled.image = image;
    polled.imageSize = image.original.size;
    family->hasLoaded = true;
  }
  void onFailure(const Error& error, const BitmapPtr& errorImage) override {
    polled.state = PolledImage::State::Failed;
    polled.bitmap = errorImage;
    polled.error = error;
  }
};

namespace {

constexpr std::chrono::milliseconds kSettlingTime(300);
constexpr int kSettlingFrames = 1000;  // For a clock that stands still.

// The next step up. There are eight to a doubling, so that a shape is off by a tenth at most.
int sideNearby(int side) {
  const double step = std::ceil(std::exp2(std::ceil(8 * std::log2(side + 1.0)) / 8));
  return static_cast<int>(std::min<double>(step, Request::kAny));
}

}  // namespace
}  // namespace detail

using detail::PolledTarget;

class ImagePoller::Impl {
 public:
  Impl(ImageLoader& loader, const detail::LoaderContext& context)
      : loader_(loader), context_(context) {}

  const PolledImage& poll(std::string_view url, std::optional<Size> box, Fit fit) {
    key_.clear();
    appendSource({box, fit}, true, detail::SourceKind::Url, CachePolicy::Default, url);
    if (const PolledImage* found = find()) return *found;
    Request request(url);
    if (box) request.size(box->width, box->height).fit(fit);
    return add(std::move(request));
  }

  const PolledImage& poll(const Request& request) {
    makeKey(request, true);
    const PolledImage* found = find();
    return found != nullptr ? *found : add(request);
  }

  void endFrame() {
    for (const auto& [key, target] : targets_) {
      if (target->wait && target->askedThisFrame) target->wait->nearby->askedThisFrame = true;
    }
    std::erase_if(targets_, [this](const auto& entry) {
      PolledTarget& target = *entry.second;
      if (std::exchange(target.askedThisFrame, false)) return false;
      if (!target.standsIn) target.family->lastSizeDroppedAt = context_.now();
      return true;
    });
    std::erase_if(families_, [](const auto& entry) { return entry.second.use_count() == 1; });
    arrivals_->drain();
    for (const auto& [key, target] : targets_) {
      if (target->wait) continueWait(target);
    }
  }

 private:
  using TargetPtr = std::shared_ptr<PolledTarget>;

  const PolledImage* find() {
    const auto found = targets_.find(key_);
    if (found == targets_.end()) return nullptr;
    found->second->askedThisFrame = true;
    found->second->standsIn = false;
    return &found->second->polled;
  }

  const PolledImage& add(Request request) {
    const std::string key = key_;
    const auto target = std::make_shared<PolledTarget>();
    makeKey(request, false);
    auto& family = families_[key_];
    if (!family) family = std::make_shared<detail::PolledFamily>();
    target->family = family;
    if (const TargetPtr nearby =
            mayBePassing(request, *family) ? nearbyOf(request, family) : nullptr) {
      target->showNearby(nearby->polled);
      target->wait.emplace(PolledTarget::Wait{std::move(request), nearby, context_.now()});
    } else {
      load(std::move(request), target);
    }
    return targets_.emplace(key, target).first->second->polled;
  }

  // One change of size is a jump. Another soon after it is a drag.
  bool mayBePassing(const Request& request, const detail::PolledFamily& family) {
    return family.lastSizeDroppedAt &&
           abs(context_.now() - *family.lastSizeDroppedAt) < detail::kSettlingTime &&
           !loader_.cache().peek(request);
  }

  /// Null if the request is for that size itself.
  TargetPtr nearbyOf(Request request, const std::shared_ptr<detail::PolledFamily>& family) {
    const std::optional<Size> box = request.rendition().box;
    if (!box) return nullptr;
    request.size(detail::sideNearby(box->width), detail::sideNearby(box->height));
    if (request.rendition().box == box) return nullptr;
    makeKey(request, true);
    if (const auto found = targets_.find(key_); found != targets_.end())
      return found->second->wait ? nullptr : found->second;
    const auto nearby = std::make_shared<PolledTarget>();
    nearby->family = family;
    nearby->standsIn = true;
    targets_.emplace(key_, nearby);
    detail::RequestSpec::of(request).isPassingSize = true;
    load(std::move(request), nearby);
    return nearby;
  }

  void continueWait(const TargetPtr& target) {
    PolledTarget::Wait& wait = target->wait.value();
    const PolledImage& nearby = wait.nearby->polled;
    target->showNearby(nearby);
    if (nearby.state != PolledImage::State::Failed && ++wait.frames < detail::kSettlingFrames &&
        abs(context_.now() - wait.since) < detail::kSettlingTime)
      return;
    load(std::move(wait.request), target);
    target->wait.reset();
  }

  void load(Request request, const TargetPtr& target) {
    // Another size of what has just been asked for afresh needs no second download.
    if (target->family->hasLoaded && detail::asksAfresh(request.getCachePolicy()))
      request.cachePolicy(CachePolicy::Default);
    loader_.load(request.executor(arrivals_), target);
  }

  void makeKey(const Request& request, bool withBox) {
    const detail::RequestSpec& spec = detail::RequestSpec::of(request);
    key_.clear();
    appendRequest(spec, withBox);
    for (const detail::RequestSpec& fallback : spec.fallbacks) appendRequest(fallback, true);
  }

  void appendRequest(const detail::RequestSpec& spec, bool withBox) {
    const bool keyed = !spec.cacheKey.empty();
    appendSource(spec.rendition, withBox, spec.kind, spec.cachePolicy,
                 keyed ? std::string_view() : spec.location);
    detail::appendFrameKey(key_, spec.frame);
    if (keyed || spec.token || !spec.sizedUrls.empty() || !spec.headers.empty()) {
      appendField(spec.cacheKey);
      appendField(spec.tokenHeader());
    }
    if (!spec.usesDisk || !spec.usesMemory)
      detail::append(key_, ' ', spec.usesDisk ? 'd' : '-', spec.usesMemory ? 'm' : '-');
    if (spec.proxy) detail::append(key_, " proxy ", spec.proxy->size(), ':', *spec.proxy);
    for (const auto& [url, width] : spec.sizedUrls) {
      detail::append(key_, ' ', width, 'w');
      if (!keyed) appendField(url);
    }
    for (const auto& [name, value] : spec.headers) {
      appendField(name);
      appendField(value);
    }
  }

  void appendSource(const Rendition& rendition, bool withBox, detail::SourceKind kind,
                    CachePolicy policy, std::string_view location) {
    detail::appendRenditionKey(key_, rendition, withBox);
    detail::append(key_, ' ', static_cast<int>(kind), static_cast<int>(policy));
    appendField(location);
  }

  void appendField(std::string_view text) { detail::append(key_, ' ', text.size(), ':', text); }

  ImageLoader& loader_;
  const detail::LoaderContext& context_;
  const std::shared_ptr<QueueExecutor> arrivals_ = std::make_shared<QueueExecutor>();
  std::string key_;  // Reused, so that a poll allocates nothing.
  std::unordered_map<std::string, TargetPtr> targets_;
  std::unordered_map<std::string, std::shared_ptr<detail::PolledFamily>> families_;
};

ImagePoller::ImagePoller(ImageLoader& loader)
    : impl_(std::make_unique<Impl>(loader, loader.engine_->context)) {}
ImagePoller::~ImagePoller() = default;

const PolledImage& ImagePoller::poll(std::string_view url, std::optional<Size> box, Fit fit) {
  return impl_->poll(url, box, fit);
}
const PolledImage& ImagePoller::pollRequest(const Request& request) { return impl_->poll(request); }
void ImagePoller::endFrame() { impl_->endFrame(); }

}  // namespace triptych
