// Uses what version 0.3 added to the C++ API, apart from Qt. NEVER EDIT THIS FILE: if it stops
// compiling or passing, a released program has been broken.

#include <triptych/image_poller.h>
#include <triptych/triptych.h>

#include <cstdio>
#include <cstdlib>
#include <source_location>

struct Address {
  std::string text;
};

template <>
struct triptych::Adapter<Address> {
  static std::string toUrl(const Address& address) { return address.text; }
  static ProxySource defaultProxy() {
    return [](const std::string&) -> Result<std::optional<std::string>> { return std::nullopt; };
  }
};

namespace {

using namespace triptych;
using namespace std::chrono_literals;

void expect(bool holds, std::source_location place = std::source_location::current()) {
  if (holds) return;
  std::fprintf(stderr, "line %u failed\n", static_cast<unsigned>(place.line()));
  std::exit(1);
}

Bytes picture() { return encode(Bitmap(Size{16, 8})).value(); }

class Streamer : public StreamingFetcher {
 public:
  void start(const FetchRequest& request, std::shared_ptr<FetchReceiver> receiver,
             std::stop_token /*stop*/) override {
    last = request;
    receiver->onSent();
    if (request.url == "stream:broken") return receiver->onEnd(Error{ErrorKind::Io, "broken"});
    receiver->onHead(200, {{"Cache-Control", "max-age=100"}}, true);
    expect(receiver->hasRoom([] {}));
    receiver->onData(picture());
    receiver->onEnd();
  }
  bool wantsSize(std::string_view url) const override { return url == "stream:sized"; }
  bool runsOnThisThread() const override { return false; }

  FetchRequest last;
};

struct EarlyTarget : Target {
  void onImageSize(Size /*original*/) override {}
  bool wantsPreviewsIfSlow() const override { return true; }
  void onSuccess(const Image& /*image*/) override {}
};

[[maybe_unused]] void giveUp(const ImageHeader& header) {
  if (header.aspectRatio > 100) DecodeError("it is too wide").raise();
}

void useRequests() {
  Request request(Address{"stream:a"});
  expect(request.hasDefaultProxy() && request.getUrl() == "stream:a");
  expect(request.sourceHash() == Request("stream:a").sourceHash());
  request.url("stream:b").proxy("").defaultProxy(Adapter<Address>::defaultProxy());
  request.frameAt(1.5s).frameAtFraction(0.5).focalPoint(0.25, 1).diskCache(false).memoryCache(
      false);
  expect(request.rendition().focalPoint == FocalPoint{.x = 0.25, .y = 1});
  expect(request.getPriority() == Priority::Normal);
  expect(request.getCachePolicy() == CachePolicy::Default);
  expect(
      decode(picture(), {.box = Size{4, 4}, .fit = Fit::Cover, .focalPoint = {0, 0}}).has_value());
}

void useStreamingLoader(const std::filesystem::path& folder) {
  const auto streamer = std::make_shared<Streamer>();
  ImageLoader loader(
      {.cacheDirectory = folder,
       .decodeLimits = {.maxVideoTime = 1s},
       .http = {.clientCertificate = {}, .clientKey = {}, .clientKeyPassword = ""},
       .fetchers = {{"stream", streamer}},
       .onRequest = [](Request& request) { request.header("Accept-Language", "de"); },
       .media = true});
  const Image image = loader.get(Request("stream:sized").size(8, 8).fit(Fit::Cover)).value();
  expect(image.expires > Clock().now() && !image.original.duration);
  const FetchRequest asked = streamer->last;
  expect(asked.size == Size{8, 8} && asked.fit == Fit::Cover && asked.priority >= Priority::Normal);
  expect(!asked.proxy && asked.connectTimeout == 10s && asked.stallTimeout == 30s);
  expect(!loader.get("stream:broken"));
  expect(streamer->asStreaming() != nullptr && streamer->fetch(asked, {})->status == 200);

  expect(loader.cache().put("stream:mine", picture(), {{"ETag", "\"1\""}}).has_value());
  expect(loader.getBytes("stream:mine")->expires > Clock().now());
  loader.load("stream:mine", std::make_shared<EarlyTarget>());
  ImagePoller poller(loader);
  expect(poller.poll("stream:mine").imageSize.value_or(Size{16, 8}) == Size{16, 8});
}

}  // namespace

int main(int argc, char** argv) {
  expect(argc == 2);
  std::filesystem::remove_all(argv[1]);
  useRequests();
  useStreamingLoader(argv[1]);
  return 0;
}
