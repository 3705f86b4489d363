// offline save URL...: downloads images for later.
// offline show URL...: makes thumbnails of them, and never uses the network.

#include <triptych/triptych.h>

#include <iostream>

namespace {

/// Both return the number of failures.
int save(triptych::ImageLoader& loader, const std::vector<std::string>& urls) {
  const auto mainThread = std::make_shared<triptych::QueueExecutor>();
  std::size_t done = 0;
  int failures = 0;
  const auto onDone = [&](const triptych::Result<void>& saved) {
    ++done;
    if (saved) return;
    ++failures;
    std::cerr << saved.error().message << '\n';
  };
  for (const std::string& url : urls) {
    // The user has asked for a copy, so keep one even if the server says "no-store".
    const auto request = triptych::Request(url)
                             .cachePolicy(triptych::CachePolicy::IgnoreServerRules)
                             .executor(mainThread);
    loader.prefetch(request, triptych::PrefetchTo::Disk, onDone);
  }
  while (done < urls.size()) mainThread->waitAndDrain();
  return failures;
}

int show(triptych::ImageLoader& loader, const std::vector<std::string>& urls) {
  int failures = 0;
  for (const std::string& url : urls) {
    const auto image = loader.get(
        triptych::Request(url).size(256, 256).cachePolicy(triptych::CachePolicy::CacheOnly));
    if (image) {
      std::cout << image->bitmap->width() << 'x' << image->bitmap->height()
                << (image->stale ? ", perhaps out of date\n" : "\n");
    } else {
      ++failures;
      std::cerr << image.error().message << '\n';
    }
  }
  return failures;
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view verb = argc > 2 ? argv[1] : "";
  if (verb != "save" && verb != "show") {
    std::cerr << "Usage: offline save|show URL...\n";
    return 2;
  }
  // It is still a cache: beyond this size, the least recently used images go.
  triptych::ImageLoader loader({.diskCacheBytes = 1 << 30, .appName = "org.example.Offline"});
  const std::vector<std::string> urls(argv + 2, argv + argc);
  const int failures = verb == "save" ? save(loader, urls) : show(loader, urls);
  return failures == 0 ? 0 : 1;
}
