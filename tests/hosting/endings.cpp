#include <atomic>
#include <future>
#include <thread>

#include "tests/hosting/host.h"

namespace triptych::host {
namespace {

std::optional<ImageLoader> globalLoader;

/// Stands for whatever a program's callbacks use.
struct Model {
  ~Model() { destroyed = true; }
  std::atomic<bool> destroyed = false;
} model;

[[noreturn]] void waitForTheEnd() {
  while (true) std::promise<void>().get_future().wait();
}

/// `start` leads to `exit` on one of the loader's threads.
Scenarios::mapped_type exitingFrom(const std::function<void(ImageLoader&, const Setting&)>& start,
                                   const std::function<void(LoaderOptions&)>& prepare = {}) {
  return [=](const Setting& setting) {
    LoaderOptions options = setting.options();
    if (prepare) prepare(options);
    keepBusy(globalLoader.emplace(options), setting);
    start(*globalLoader, setting);
    waitForTheEnd();
  };
}

// The main thread may still be inside `load`. MinGW GCC 12's latches can miss a wake-up.
// It is never destroyed, since `exit` may run while `set_value` is returning.
std::promise<void>& loadHasReturned = *new std::promise<void>;
[[noreturn]] void exitAfterLoad() {
  loadHasReturned.get_future().wait();
  std::exit(0);
}

struct ExitingFetcher : Fetcher {
  Result<FetchResponse> fetch(const FetchRequest&, std::stop_token) override { exitAfterLoad(); }
};

void getsInAStaticDestructor(const Setting& setting) {
  static struct Late {
    ~Late() {
      require(loader->get(Request(image).size(4, 4)).has_value());
      bool told = false;
      loader->load(Request(image).size(5, 5), [&](const auto& result) { told = !result; });
      require(told);
    }
    ImageLoader* loader;
    Request image;
  } late{nullptr, setting.image(0)};
  keepBusy(*(late.loader = &globalLoader.emplace(setting.options())), setting);
}

}  // namespace

ImageLoader& leakedLoader(const Setting& setting) {
  static auto* const loader = new ImageLoader(setting.options());
  return *loader;
}

void keepBusy(ImageLoader& loader, const Setting& setting) {
  for (int index = 1; index < 200; ++index)
    loader.load(setting.image(index), [](const auto&) { require(!model.destroyed); });
  const Result<Image> image = loader.get(setting.image(0));
  if (!image) std::fprintf(stderr, "%s\n", image.error().message.c_str());
  require(image.has_value());
}

Scenarios endingScenarios() {
  const auto ignore = [](const auto&) {};
  return {
      {"static",
       [](const Setting& setting) {
         static ImageLoader loader(setting.options());
         keepBusy(loader, setting);
       }},
      {"global",
       [](const Setting& setting) { keepBusy(globalLoader.emplace(setting.options()), setting); }},
      {"leaked", [](const Setting& setting) { keepBusy(leakedLoader(setting), setting); }},
      {"local",
       [](const Setting& setting) {
         ImageLoader loader(setting.options());
         keepBusy(loader, setting);
         std::exit(0);
       }},
      {"duringStartUp",
       [=](const Setting& setting) {
         globalLoader.emplace(setting.options()).load(setting.image(1), ignore);
         while (globalLoader->stats().requests == 0) std::this_thread::yield();
       }},
      {"getInDestructor", getsInAStaticDestructor},
      {"fromThread", exitingFrom([](ImageLoader&, const Setting&) {
         std::thread([] { std::exit(0); }).detach();
       })},
      {"fromCallback", exitingFrom([](ImageLoader& loader, const Setting&) {
         loader.load("", [](const auto&) { exitAfterLoad(); });
         loadHasReturned.set_value();
       })},
      {"fromTransformation", exitingFrom([=](ImageLoader& loader, const Setting& setting) {
         loader.load(
             setting.image(0).transform({"exit", [](const Bitmap&) -> Bitmap { exitAfterLoad(); }}),
             ignore);
         loadHasReturned.set_value();
       })},
      {"fromFetcher", exitingFrom(
                          [=](ImageLoader& loader, const Setting&) {
                            loader.load(Request("exit:now").priority(Priority::High), ignore);
                            loadHasReturned.set_value();
                          },
                          [](LoaderOptions& options) {
                            options.fetchers["exit"] = std::make_shared<ExitingFetcher>();
                          })},
      {"callbackNeverReturns", [](const Setting& setting) {
         keepBusy(leakedLoader(setting), setting);
         static std::promise<void> begun;
         leakedLoader(setting).load("", [](const auto&) { begun.set_value(), waitForTheEnd(); });
         begun.get_future().wait();
       }}};
}

}  // namespace triptych::host
