#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <semaphore>

#include "src/support/out_of_memory.h"
#include "tests/hosting/host.h"

namespace {

// The allocations that fail are those numbered from `firstFailure` up to `lastFailure`.
std::atomic<long> allocationNumber = 0, firstFailure = 0, lastFailure = -1;
thread_local bool isSpared = false;

}  // namespace

void* operator new(std::size_t size) {
  const long number = isSpared ? -1 : allocationNumber++;
  void* memory = number >= firstFailure && number <= lastFailure ? nullptr : std::malloc(size);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return std::malloc(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace triptych::host {
namespace {

void allowThreads(bool allowed) {
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  ::pthread_attr_setstacksize(&attributes, std::size_t{1} << (allowed ? 23 : 60));
  ::pthread_setattr_default_np(&attributes);
  ::pthread_attr_destroy(&attributes);
}

Result<Image> loadAndWait(ImageLoader& loader, const Request& request) {
  static std::counting_semaphore<> ended(0);
  std::optional<Result<Image>> result;
  loader.load(request, [&](const Result<Image>& image) {
    result = image;
    ended.release();
  });
  ended.acquire();
  return *result;
}

void noRoomForThreads(const Setting& setting) {
  const auto isForWantOfAThread = [](const Result<Image>& image) {
    return !image && image.error().message.find("thread") != std::string::npos;
  };
  const Request bytes = Request::fromBytes(encode(Bitmap({1, 1})).value());
  ImageLoader loader(setting.options());
  allowThreads(false);
  require(isForWantOfAThread(loader.get(bytes)) && isForWantOfAThread(loadAndWait(loader, bytes)));
  // Each step leaves one more kind of thread running.
  allowThreads(true);
  require(!loader.get(""));
  allowThreads(false);
  require(isForWantOfAThread(loadAndWait(loader, bytes)));
  allowThreads(true);
  require(loader.get(bytes) && !loader.get(Request::fromFile(setting.cache + "/missing")));
  allowThreads(false);
  require(isForWantOfAThread(loadAndWait(loader, setting.image(0))));
  allowThreads(true);
  require(!loader.get(setting.url + "-missing"));
  allowThreads(false);
  for (int index = 0; index < 5; ++index)
    require(loadAndWait(loader, setting.image(index)).has_value());
  require(loader.cache().flush() && loader.cache().usage(Tier::Http).entries == 5);
  allowThreads(true);
}

void noFreeDescriptor(const Setting& setting) {
  const rlimit few{128, 128};
  require(::setrlimit(RLIMIT_NOFILE, &few) == 0);
  // Each round leaves one more for the first download.
  for (int spare = 0; spare < 8; ++spare) {
    LoaderOptions options = setting.options();
    options.http.maxRetries = 0;
    ImageLoader loader(options);
    require(loader.get(Request::fromBytes(encode(Bitmap({1, 1})).value())).has_value());
    std::vector<int> taken;
    for (int file = 0; (file = ::dup(STDERR_FILENO)) >= 0;) taken.push_back(file);
    for (int count = 0; count < spare; ++count, taken.pop_back()) ::close(taken.back());
    require(!loader.get(setting.image(2 * spare)) || spare > 0);
    for (const int file : taken) ::close(file);
    require(loader.get(setting.image(2 * spare + 1)).has_value());
  }
}

/// Fails `run` allocations in a row, starting at each in turn, in loads of every kind.
void failEachAllocation(const Setting& setting, long run, long stride) {
  isSpared = true;
  const auto fake = std::make_shared<FakeFetcher>();
  const Bytes png = *ImageLoader({.diskCacheBytes = 0, .http = setting.options().http})
                         .getBytes(setting.url)
                         ->bytes;
  fake->set("fake:a", FetchResponse{png, 200, {{"ETag", "1"}, {"Cache-Control", "no-cache"}}});
  const auto mainLoop = std::make_shared<QueueExecutor>();
  LoaderOptions options = setting.options();
  options.fetchers["fake"] = fake;
  options.backlogBytes = 100'000;
  ImageLoader loader(options);
  const std::vector<Request> requests{setting.image(0), setting.image(0).size(4, 4),
                                      Request("fake:a").size(8, 8).executor(mainLoop),
                                      Request::fromBytes(png).size(8, 8)};
  const BitmapPtr expected = decode(png, {Size{8, 8}})->bitmap;

  for (long first = 0, count = 1; first < count; first += stride) {
    std::counting_semaphore<> ended(0);
    std::atomic<int> endings = 0;
    const ImageCallback onEnd = [&](const Result<Image>& image) {
      require(!image || image->bitmap->width() != 8 || *image->bitmap == *expected);
      ++endings;
      ended.release();
    };
    allocationNumber = 0;
    firstFailure = first;
    lastFailure = first + run - 1;
    int started = 0;
    for (const Request& request : requests) {
      ImageCallback callback = onEnd;
      isSpared = false;
      detail::unlessOutOfMemory([&] {
        loader.load(request, std::move(callback));
        ++started;
        loader.load(request, [](const auto&) {}).cancel();
      });
      isSpared = true;
    }
    for (int left = started; left > 0; mainLoop->drain())
      left -= ended.try_acquire_for(std::chrono::milliseconds(1));
    (void)loader.cache().flush();
    count = std::max(count, allocationNumber.load());
    lastFailure = -1;

    require(endings == started && *loader.get(setting.image(0))->bitmap == *expected);
    loader.cache().trimMemory();
    require(*loader.get(setting.image(0))->bitmap == *expected);
    require(loader.cache().clear(static_cast<Tier>(first % 3)) &&
            loader.cache().clear(Tier::Memory));
    if (first % 2 == 0) loader.cache().evict(setting.image(0));
  }
}

}  // namespace

Scenarios shortageScenarios() {
  return {
      {"noRoomForThreads", noRoomForThreads},
      {"noFreeDescriptor", noFreeDescriptor},
      {"oneAllocationFails", [](const Setting& setting) { failEachAllocation(setting, 1, 3); }},
      {"manyAllocationsFail", [](const Setting& setting) { failEachAllocation(setting, 20, 7); }}};
}

}  // namespace triptych::host
