// Built without exceptions or RTTI. Its argument names something to do wrong.

#include <triptych/triptych.h>

#include <iostream>

namespace {

using namespace triptych;

struct OwnFetcher : Fetcher {
  Result<FetchResponse> fetch(const FetchRequest&, std::stop_token) override {
    return FetchResponse{{1, 2, 3}};
  }
};

struct OwnDecoder : Decoder {
  bool recognizes(ByteView) const override { return true; }
  std::unique_ptr<ImageReader> open(ByteView, const DecodeLimits&) const override {
    DecodeError("our own decoder gave up").raise();
  }
};

}  // namespace

int main(int argc, char** argv) {
  const std::string_view misuse = argc == 2 ? argv[1] : "";
  const auto misuseIn = [&](std::string_view place) {
    if (misuse == place) Request("own:a").size(0, 0);
  };
  const auto mainLoop = std::make_shared<QueueExecutor>();
  ImageLoader loader({.diskCacheBytes = 0,
                      .executor = mainLoop,
                      .decoders = {std::make_shared<OwnDecoder>()},
                      .fetchers = {{"own", std::make_shared<OwnFetcher>()}},
                      .onRequest = [&](Request&) { misuseIn("hook"); }});
  misuseIn("main");
  if (misuse == "result") return loader.get("")->bitmap->width();
  if (misuse == "bitmap") return Bitmap({0, 0}).width();
  if (misuse == "cache") return LruCache<int, int>(0).contains(1) ? 1 : 0;
  loader.load("own:a", [&](const Result<Image>& image) {
    misuseIn("callback");
    std::cout << toString(image.error().kind) << ": " << image.error().message << '\n';
  });
  mainLoop->waitAndDrain();
}
