#include "triptych/image_poller.h"

#include <unordered_map>

#include "loader/request/image_plan.h"
#include "src/support/text.h"

namespace triptych {
namespace detail {

class PolledTarget : public Target {
 public:
  PolledImage polled;
  bool askedThisFrame = true;

 private:
  void onStart(const BitmapPtr& placeholder) override { polled.bitmap = placeholder; }
  bool wantsPreviewsIfSlow() const override { return true; }
  void onImageSize(Size size) override { polled.imageSize = size; }
  void onProgress(const Progress& progress) override { polled.progress = progress; }
  void onPreview(const BitmapPtr& preview) override { polled.bitmap = preview; }
  void onSuccess(const Image& image) override {
    polled.state = PolledImage::State::Ready;
    polled.bitmap = image.bitmap;
    polled.image = image;
    polled.imageSize = image.original.size;
  }
  void onFailure(const Error& error, const BitmapPtr& errorImage) override {
    polled.state = PolledImage::State::Failed;
    polled.bitmap = errorImage;
    polled.error = error;
  }
};

}  // namespace detail

using detail::PolledTarget;

class ImagePoller::Impl {
 public:
  explicit Impl(ImageLoader& loader) : loader_(loader) {}

  const PolledImage& poll(std::string_view url, std::optional<Size> box, Fit fit) {
    key_.clear();
    appendSource({box, fit}, detail::SourceKind::Url, CachePolicy::Default, url);
    return find([&] {
      Request request(url);
      if (box) request.size(box->width, box->height).fit(fit);
      return request;
    });
  }

  const PolledImage& poll(const Request& request) {
    const detail::RequestSpec& spec = detail::RequestSpec::of(request);
    key_.clear();
    appendRequest(spec);
    for (const detail::RequestSpec& fallback : spec.fallbacks) appendRequest(fallback);
    return find([&] { return request; });
  }

  void endFrame() {
    std::erase_if(targets_, [](const auto& entry) {
      return !std::exchange(entry.second->askedThisFrame, false);
    });
    arrivals_->drain();
  }

 private:
  void appendRequest(const detail::RequestSpec& spec) {
    const bool keyed = !spec.cacheKey.empty();
    appendSource(spec.rendition, spec.kind, spec.cachePolicy,
                 keyed ? std::string_view() : spec.location);
    appendField(spec.cacheKey);
    appendField(spec.tokenHeader());
    for (const auto& [url, width] : spec.sizedUrls) {
      detail::append(key_, ' ', width, 'w');
      if (!keyed) appendField(url);
    }
    for (const auto& [name, value] : spec.headers) {
      appendField(name);
      appendField(value);
    }
  }

  void appendSource(const Rendition& rendition, detail::SourceKind kind, CachePolicy policy,
                    std::string_view location) {
    detail::appendRenditionKey(key_, rendition);
    detail::append(key_, ' ', static_cast<int>(kind), static_cast<int>(policy));
    appendField(location);
  }

  void appendField(std::string_view text) { detail::append(key_, ' ', text.size(), ':', text); }

  template <class MakeRequest>
  const PolledImage& find(MakeRequest makeRequest) {
    if (const auto found = targets_.find(key_); found != targets_.end()) {
      found->second->askedThisFrame = true;
      return found->second->polled;
    }
    Request request = makeRequest();
    const std::shared_ptr<PolledTarget> target = std::make_shared<PolledTarget>();
    targets_.emplace(key_, target);
    loader_.load(request.executor(arrivals_), target);
    return target->polled;
  }

  ImageLoader& loader_;
  const std::shared_ptr<QueueExecutor> arrivals_ = std::make_shared<QueueExecutor>();
  std::string key_;  // Reused, so that a poll allocates nothing.
  std::unordered_map<std::string, std::shared_ptr<PolledTarget>> targets_;
};

ImagePoller::ImagePoller(ImageLoader& loader) : impl_(std::make_unique<Impl>(loader)) {}
ImagePoller::~ImagePoller() = default;

const PolledImage& ImagePoller::poll(std::string_view url, std::optional<Size> box, Fit fit) {
  return impl_->poll(url, box, fit);
}
const PolledImage& ImagePoller::pollRequest(const Request& request) { return impl_->poll(request); }
void ImagePoller::endFrame() { impl_->endFrame(); }

}  // namespace triptych
