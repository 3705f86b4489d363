// own-scheme FOLDER URL...: loads URLs such as asset:icons/sword.png from a game's folder.

#include <triptych/triptych.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>

namespace {

namespace fs = std::filesystem;

/// It answers as a web server would, and the loader caches by the same rules.
class AssetFetcher : public triptych::Fetcher {
 public:
  explicit AssetFetcher(fs::path folder) : folder_(std::move(folder)) {}

  triptych::Result<triptych::FetchResponse> fetch(const triptych::FetchRequest& request,
                                                  std::stop_token /*stop*/) override {
    const fs::path name =
        fs::path(request.url.substr(request.url.find(':') + 1)).lexically_normal();
    if (name.empty() || name.has_root_path() || *name.begin() == "..")
      return triptych::Error{triptych::ErrorKind::Blocked, "it is outside the folder"};

    std::error_code missing;
    const fs::file_time_type changed = fs::last_write_time(folder_ / name, missing);
    if (missing) return triptych::FetchResponse{.status = 404};

    // With "no-cache" the loader asks at every load. While the tag is the same, it decodes nothing.
    const auto ticks = static_cast<long long>(changed.time_since_epoch().count());
    const std::string tag = '"' + std::to_string(ticks) + '"';
    const triptych::Headers headers{{"Cache-Control", "no-cache"}, {"ETag", tag}};
    for (const auto& [header, value] : request.headers) {
      if (header == "If-None-Match" && value == tag)
        return triptych::FetchResponse{.status = 304, .headers = headers};
    }

    std::ifstream file(folder_ / name, std::ios::binary);
    if (!file) return triptych::Error{triptych::ErrorKind::Io, "it cannot be opened"};
    return triptych::FetchResponse{.body = {std::istreambuf_iterator<char>(file), {}},
                                   .headers = headers};
  }

 private:
  const fs::path folder_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc < 3) {
    std::cerr << "Usage: own-scheme FOLDER URL...\n";
    return 2;
  }
  triptych::LoaderOptions options;
  options.appName = "org.example.Game";
  options.fetchers["asset"] = std::make_shared<AssetFetcher>(argv[1]);
  triptych::ImageLoader loader(options);

  int status = 0;
  for (int at = 2; at < argc; ++at) {
    if (const auto icon = loader.get(triptych::Request(argv[at]).size(64, 64))) {
      std::cout << icon->bitmap->width() << 'x' << icon->bitmap->height() << ' '
                << toString(icon->source) << '\n';
    } else {
      std::cerr << icon.error().message << '\n';
      status = 1;
    }
  }
  return status;
}
