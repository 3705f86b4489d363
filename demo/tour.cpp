// What `demo/run` shows: one list, loaded from each of the three tiers.

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>

#include "demo/command/contact_sheet.h"
#include "demo/command/sheet_file.h"
#include "demo/samples/sample_server.h"
#include "demo/samples/scratch_directory.h"
#include "demo/system/files.h"
#include "triptych/triptych.h"

namespace {

using triptych::samples::SampleServer;
using Results = std::vector<triptych::Result<triptych::Image>>;

/// Returns the results, having printed a row of the table.
Results loadAll(const char* title, triptych::ImageLoader& loader, const SampleServer& server) {
  Results results(SampleServer::kPictureCount, triptych::Error());
  const int requestsBefore = server.requestCount();
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::condition_variable arrived;
  int left = SampleServer::kPictureCount;
  for (int index = 0; index < SampleServer::kPictureCount; ++index) {
    loader.load(triptych::Request(server.url(index)).size(256, 256), [&, index](const auto& image) {
      const std::lock_guard lock(mutex);
      results[index] = image;
      if (--left == 0) arrived.notify_one();
    });
  }
  std::unique_lock lock(mutex);
  arrived.wait(lock, [&] { return left == 0; });
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;

  const auto from = [&](triptych::Source source) {
    return std::ranges::count_if(results,
                                 [&](const auto& image) { return image.value().source == source; });
  };
  std::printf("  %-22s %9.2f ms %8td %6td %8td %9d\n", title, time.count(),
              from(triptych::Source::Memory), from(triptych::Source::Disk),
              from(triptych::Source::Network), server.requestCount() - requestsBefore);
  return results;
}

void runTour(const std::filesystem::path& sheetPath) {
  std::printf(
      "Painting %d pictures, and loading them as 256x256 thumbnails from a server on loopback.\n\n",
      SampleServer::kPictureCount);
  std::fflush(stdout);
  const SampleServer server;
  const triptych::samples::ScratchDirectory cache;
  triptych::LoaderOptions options;
  options.cacheDirectory = cache.path();
  options.http.proxy = "";

  std::printf("  %-22s %12s %8s %6s %8s %9s\n", "", "time", "memory", "disk", "network",
              "requests");
  {
    triptych::ImageLoader loader(options);
    loadAll("With an empty cache", loader, server);
    loadAll("Again", loader, server);
  }
  triptych::ImageLoader restarted(options);
  const Results results = loadAll("With a new loader", restarted, server);

  triptych::command::ContactSheet sheet;
  for (std::size_t index = 0; index < results.size(); ++index)
    sheet.add(index, *results[index]->bitmap);
  triptych::command::saveSheet(sheet.draw(), triptych::command::textOf(sheetPath));
  std::printf("\nContact sheet: %s\nFor your own images: demo/run fetch --help\n",
              triptych::command::textOf(sheetPath).c_str());
}

}  // namespace

int main(int argc, char** argv) {
  try {
    runTour(argc > 1 ? argv[1] : "contact-sheet.png");
    return 0;
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());
    return 1;
  }
}
