// thumbnail-service PORT [PRIVATE_ADDRESS...]: makes thumbnails of strangers' URLs, over HTTP.
//
//     curl -G localhost:8080/thumbnail --data-urlencode url=https://example.com/a.jpg -d size=128
//
// It fetches from no private address but those that you list. Port 0 means any free one.

#include <httplib.h>
#include <triptych/triptych.h>

#include <charconv>
#include <iostream>

namespace {

std::optional<int> parseNumber(std::string_view text, int least, int most) {
  int number = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (failure != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number >= least && number <= most ? std::optional(number) : std::nullopt;
}

int statusFor(triptych::ErrorKind kind) {
  using enum triptych::ErrorKind;
  switch (kind) {
    case InvalidUrl: return 400;
    case Blocked: return 403;
    case Unsupported:
    case Corrupt:
    case TooLarge: return 422;
    case Timeout: return 504;
    default: return 502;
  }
}

// On one of the server's threads. They share the loader, so equal requests share their work.
void answer(triptych::ImageLoader& loader, const httplib::Request& query,
            httplib::Response& reply) {
  const auto fail = [&](int status, const std::string& reason) {
    reply.status = status;
    reply.set_content(reason + '\n', "text/plain");
  };
  const std::optional<int> side = parseNumber(query.get_param_value("size"), 1, 1024);
  if (!side) return fail(400, "size must be from 1 to 1024");

  const auto image = loader.get(triptych::Request(query.get_param_value("url")).size(*side, *side));
  if (!image) return fail(statusFor(image.error().kind), image.error().message);

  const auto jpeg = triptych::encode(*image->bitmap, {.format = triptych::FileFormat::Jpeg});
  if (!jpeg) return fail(500, jpeg.error().message);
  reply.set_content(std::string(jpeg->begin(), jpeg->end()), "image/jpeg");
}

}  // namespace

int main(int argc, char** argv) try {
  const std::optional<int> wantedPort = parseNumber(argc > 1 ? argv[1] : "", 0, 65535);
  if (!wantedPort) throw std::invalid_argument("Usage: thumbnail-service PORT [ADDRESS...]");

  triptych::LoaderOptions options;
  options.appName = "org.example.Thumbnails";
  options.http.blockPrivateAddresses = true;
  options.http.allowedAddresses.assign(argv + 2, argv + argc);
  options.http.totalTimeout = std::chrono::seconds(20);
  options.maxBodyBytes = 20 << 20;
  options.decodeLimits.maxPixels = 50'000'000;
  triptych::ImageLoader loader(options);

  httplib::Server server;
  server.Get("/thumbnail", [&](const auto& query, auto& reply) { answer(loader, query, reply); });
  int port = *wantedPort;
  if (port == 0) {
    port = server.bind_to_any_port("127.0.0.1");
  } else if (!server.bind_to_port("127.0.0.1", port)) {
    port = -1;
  }
  if (port < 0) throw std::runtime_error("That port cannot be used.");
  std::cout << "Listening on http://127.0.0.1:" << port << '\n' << std::flush;
  return server.listen_after_bind() ? 0 : 1;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
