#include <unordered_map>

#include "loader/c/errors.h"
#include "loader/c/image.h"
#include "loader/c/loader.h"
#include "loader/c/request.h"
#include "triptych/image_poller.h"

using triptych::PolledImage;
using namespace triptych::c;

struct triptych_poller : Handle<HandleType::Poller> {
  static constexpr const char* kName = "poller";

  explicit triptych_poller(triptych::ImageLoader& loader)
      : lifetime_(loader.lifetime()), poller_(loader) {}

  const PolledImage& poll(const triptych::Request& request) { return live().poll(request); }

  /// The same handle in each frame, for as long as the answer is the same.
  triptych_image* handleOf(const PolledImage& polled) {
    if (!polled.bitmap) return nullptr;
    Shown& shown = shown_[&polled];
    const bool isReady = polled.state == PolledImage::State::Ready;
    if (!shown.image || shown.image->image.bitmap != polled.bitmap || shown.isReady != isReady) {
      triptych::Image image = polled.image;
      image.bitmap = polled.bitmap;
      image.original.size = polled.imageSize.value_or(triptych::Size());
      shown = {ImageRef(new triptych_image(std::move(image))), isReady};
    }
    shown.isAsked = true;
    return shown.image.get();
  }

  void endFrame() {
    live().endFrame();
    std::erase_if(shown_, [](const auto& entry) { return !entry.second.isAsked; });
    for (auto& [polled, shown] : shown_) shown.isAsked = false;
  }

 private:
  struct Shown {
    ImageRef image;
    bool isReady = false;
    bool isAsked = false;
  };

  triptych::ImagePoller& live() {
    require(!lifetime_.stop_requested(), "the poller's loader has been freed");
    return poller_;
  }

  std::stop_token lifetime_;
  triptych::ImagePoller poller_;
  std::unordered_map<const PolledImage*, Shown> shown_;
};

triptych_poller* triptych_poller_new(triptych_loader* loader) {
  return guardedValue([&] { return new triptych_poller(checked(loader).loader); });
}

void triptych_poller_free(triptych_poller* poller) { destroy(poller); }

triptych_code triptych_poll(triptych_poller* poller, const triptych_request* request,
                            triptych_image** image) {
  triptych_code state = TRIPTYCH_OK;
  const triptych_code failure = guarded([&] {
    require(image != nullptr, "the place for the image is NULL");
    *image = nullptr;
    const PolledImage& polled = checked(poller).poll(checked(request).request);
    *image = poller->handleOf(polled);
    if (polled.state == PolledImage::State::Pending) state = TRIPTYCH_PENDING;
    if (polled.state == PolledImage::State::Failed) state = report(errorOf(polled.error));
  });
  return failure != TRIPTYCH_OK ? failure : state;
}

triptych_code triptych_poller_end_frame(triptych_poller* poller) {
  return guarded([&] { checked(poller).endFrame(); });
}
