#include <future>

#include "triptych/triptych.h"

#ifdef _WIN32
#define PLUGIN_EXPORT __declspec(dllexport)
#else
#define PLUGIN_EXPORT
#endif

/// Destroys its loader with loads in flight, from this thread or from a callback.
extern "C" PLUGIN_EXPORT bool usePlugin(const char* cache, const char* url, const char* certificate,
                                        bool inCallback) {
  using namespace triptych;
  auto loader = std::make_unique<ImageLoader>(
      LoaderOptions{.cacheDirectory = cache, .http = {.caFile = certificate, .proxy = ""}});
  for (int index = 0; index < 50; ++index)
    loader->load(std::string(url) + '?' + std::to_string(index), [](const auto&) {});
  const bool loaded = loader->get(Request(url).size(8, 8)).has_value();
  if (!inCallback) return loaded;
  std::promise<void> returned, destroyed;
  loader->load("", [&](const auto&) {
    returned.get_future().wait();
    loader.reset();
    destroyed.set_value();
  });
  returned.set_value();
  destroyed.get_future().wait();
  return loaded;
}
