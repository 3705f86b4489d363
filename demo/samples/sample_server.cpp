#include "demo/samples/sample_server.h"

#include <httplib.h>

#include <future>

#include "demo/samples/landscape.h"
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

std::string paintSample(int index) {
  if (index % 10 == 6) return paintAnimation(index);
  const bool png = index % 10 == 3;
  const Bitmap picture = paintLandscape(index, png ? Size{900, 600} : Size{1500, 1000});
  return std::string(asText(encode(picture, {png ? FileFormat::Png : FileFormat::Jpeg}).value()));
}

}  // namespace

struct SampleServer::Impl {
  std::vector<std::string> pictures;
  std::atomic<int> requests = 0;
  httplib::Server server;
  int port = 0;
  std::thread thread;
};

SampleServer::SampleServer() : impl_(std::make_unique<Impl>()) {
  std::vector<std::future<std::string>> painting;
  painting.reserve(kPictureCount);
  for (int index = 0; index < kPictureCount; ++index)
    painting.push_back(std::async(std::launch::async, paintSample, index));
  for (std::future<std::string>& picture : painting) impl_->pictures.push_back(picture.get());

  httplib::Server& server = impl_->server;
  server.Get(
      R"(/sample/(\d{1,9}))", [this](const httplib::Request& request, httplib::Response& response) {
        ++impl_->requests;
        const std::string& picture = impl_->pictures[std::stoi(request.matches[1]) % kPictureCount];
        response.set_header("Cache-Control", "max-age=3600");
        response.set_content(picture, picture.starts_with("\x89PNG") ? "image/png" : "image/jpeg");
      });
  server.set_tcp_nodelay(true).set_keep_alive_max_count(1000);
  impl_->port = server.bind_to_any_port("127.0.0.1");
  if (impl_->port <= 0) throw std::runtime_error("cannot listen on 127.0.0.1");
  impl_->thread = std::thread([&server] { server.listen_after_bind(); });
  // Until then, stopping it would do nothing.
  while (!server.is_running()) std::this_thread::yield();
}

SampleServer::~SampleServer() {
  impl_->server.stop();
  impl_->thread.join();
}

std::string SampleServer::url(int index) const {
  return "http://127.0.0.1:" + std::to_string(impl_->port) + "/sample/" + std::to_string(index);
}

int SampleServer::requestCount() const { return impl_->requests; }

}  // namespace triptych::samples
