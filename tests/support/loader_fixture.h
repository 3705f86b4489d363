#pragma once

#include <future>

#include "tests/support/images.h"
#include "tests/support/matchers.h"
#include "tests/support/network_under_test.h"
#include "triptych/triptych.h"

namespace triptych::test {

/// "<source> <corners>", with " stale" if it is, or the kind of error: a result at a glance.
inline std::string summary(const Result<Image>& image) {
  if (!image) return std::string(toString(image.error().kind));
  return concat(toString(image->source), ' ', cornersOf(*image->bitmap),
                image->stale ? " stale" : "");
}

inline FetchResponse responseOf(std::string_view body, Headers headers = {}) {
  return {Bytes(body.begin(), body.end()), 200, std::move(headers)};
}

class RecordingTarget : public Target {
 public:
  std::optional<Size> size() const override { return statedSize; }
  void onStart(const BitmapPtr& placeholder) override {
    events.add("start " + nameOf(placeholder));
  }
  void onProgress(const Progress& now) override { progress.add(now); }
  void onPreview(const BitmapPtr& preview) override { events.add("preview " + nameOf(preview)); }
  void onSuccess(const Image& image) override {
    shown = image.bitmap;
    events.add(summary(image));
  }
  void onFailure(const Error& error, const BitmapPtr& errorImage) override {
    events.add(concat(toString(error.kind), ' ', nameOf(errorImage)));
  }

  std::optional<Size> statedSize;
  BitmapPtr shown;
  SharedList<std::string> events;
  SharedList<Progress> progress;

 private:
  static std::string nameOf(const BitmapPtr& bitmap) {
    return bitmap ? cornersOf(*bitmap) : "none";
  }
};

/// A loader with its own cache directory, a fake clock, and a fake fetcher for the "fake" scheme.
class LoaderFixture : public testing::Test {
 protected:
  LoaderFixture() {
    options.cacheDirectory = scratch / "cache";
    options.clock = clock;
    options.decodeThreads = 2;
    options.http.proxy = "";
    options.fetchers["fake"] = fake;
  }

  /// Made on first use, so that a test can change `options` before.
  ImageLoader& loader() {
    if (!loader_)
      loader_ = std::make_unique<ImageLoader>(isOnLibcurl() ? options : toOtherNetwork(options));
    return *loader_;
  }
  /// Destroys the loader; the next one has only the disk to go by.
  void restart() { loader_.reset(); }

  std::string get(const Request& request) { return summary(loader().get(request)); }
  /// The result's summary will be added to `results`.
  LoadHandle load(const Request& request) {
    return loader().load(request,
                         [this](const Result<Image>& image) { results.add(summary(image)); });
  }

  std::string fakeImage(const std::string& name, Pixel color, Headers headers = {}) {
    fake->set("fake:" + name, responseOf(solidPng(color), std::move(headers)));
    return "fake:" + name;
  }

  /// Returns once the loader has acted on every call made so far.
  void settle() { ASSERT_THAT(loader().get(""), FailsWith(ErrorKind::InvalidUrl)); }

  /// Returns once the writer has done all that it was asked to.
  void awaitWrites() { loader().cache().usage(Tier::Http); }

  std::vector<std::string> cacheFiles(std::string_view suffix) {
    if (loader_) awaitWrites();
    return filesIn(options.cacheDirectory, suffix);
  }

  ScratchDirectory scratch;
  std::shared_ptr<FakeClock> clock = std::make_shared<FakeClock>();
  std::shared_ptr<FakeFetcher> fake = std::make_shared<FakeFetcher>();
  LoaderOptions options;
  SharedList<std::string> results;

 private:
  void TearDown() override { restart(); }

  std::unique_ptr<ImageLoader> loader_;
};

/// A transformation that holds a decode worker at the gate. The gate must outlive the loader's
/// work.
inline Transformation heldAt(Gate& gate) {
  return {"held", [&gate](Bitmap bitmap) {
            gate.pass();
            return bitmap;
          }};
}

}  // namespace triptych::test
