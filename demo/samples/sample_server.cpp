#include "demo/samples/sample_server.h"

#include <future>

#include "demo/samples/landscape.h"
#include "demo/samples/loopback_server.h"
#include "demo/samples/png_builder.h"
#include "triptych/codec.h"

namespace triptych::samples {
namespace {

std::string paintAnimation(int seed) {
  constexpr Size kSize{300, 200};
  constexpr int kFrameCount = 30;
  PngBuilder png(kSize);
  png.animation(kFrameCount, 0);
  for (int frame = 0; frame < kFrameCount; ++frame) {
    png.frame(paintLandscape(seed, kSize, static_cast<double>(frame) / kFrameCount),
              {.delayMillis = 70});
  }
  return png.finish();
}

constexpr int kAnimatedSample = 6;

std::string paintSample(int index) {
  if (index % 10 == kAnimatedSample) return paintAnimation(index);
  const bool png = index % 10 == 3;
  const Bitmap picture = paintLandscape(index, png ? Size{900, 600} : Size{1500, 1000});
  return std::string(asText(encode(picture, {png ? FileFormat::Png : FileFormat::Jpeg}).value()));
}

void answerWithSize(const httplib::Request& request, httplib::Response& response) {
  const auto number = [&](std::size_t place) { return std::stoi(request.matches[place]); };
  const Bitmap picture = paintLandscape(number(1), {number(2), number(3)});
  response.set_header("Cache-Control", "max-age=3600");
  response.set_content(std::string(asText(encode(picture, {FileFormat::Jpeg}).value())),
                       "image/jpeg");
}

}  // namespace

struct SampleServer::Impl {
  void answer(const httplib::Request& request, httplib::Response& response) {
    ++requests;
    const std::string& picture = pictures[std::stoi(request.matches[1]) % kPictureCount];
    response.set_header("Cache-Control", "max-age=3600");
    response.set_content(picture, picture.starts_with("\x89PNG") ? "image/png" : "image/jpeg");
  }

  std::vector<std::string> pictures;
  std::atomic<int> requests = 0;
  std::optional<LoopbackServer> server;
};

SampleServer::SampleServer() : impl_(std::make_unique<Impl>()) {
  std::vector<std::future<std::string>> painting;
  painting.reserve(kPictureCount);
  for (int index = 0; index < kPictureCount; ++index)
    painting.push_back(std::async(std::launch::async, paintSample, index));
  for (std::future<std::string>& picture : painting) impl_->pictures.push_back(picture.get());

  impl_->server.emplace([this](httplib::Server& server) {
    server.set_keep_alive_max_count(1000).Get(R"(/sample/(\d{1,9}))",
                                              std::bind_front(&Impl::answer, impl_.get()));
    server.Get(R"(/sample/(\d{1,9})/([1-9]\d{0,3})x([1-9]\d{0,3}))", answerWithSize);
  });
}

SampleServer::~SampleServer() = default;

std::string SampleServer::url(int index) const {
  return impl_->server->url("/sample/" + std::to_string(index));
}

std::string SampleServer::url(int index, Size size) const {
  return url(index) + '/' + std::to_string(size.width) + 'x' + std::to_string(size.height);
}

std::string SampleServer::animationUrl() const { return url(kAnimatedSample); }

int SampleServer::requestCount() const { return impl_->requests; }

}  // namespace triptych::samples
