#include "loader/pipeline/context.h"

#include "loader/net/curl_transport.h"
#include "loader/net/fetcher_transport.h"
#include "loader/platform.h"

namespace triptych::detail {
namespace {

constexpr int kLookupThreads = 2;
constexpr int kLookupSlots = 8;
constexpr int kWriteSlots = 16;

LoaderOptions validated(LoaderOptions options) {
  const auto require = [](bool holds, const char* rule) {
    if (!holds) throw std::invalid_argument(concat("LoaderOptions: ", rule));
  };
  const HttpOptions& http = options.http;
  require(options.decodeThreads.value_or(1) >= 1, "decodeThreads must be at least 1");
  require(options.decodeMemoryBytes > 0 && options.backlogBytes > 0,
          "memory budgets must not be 0");
  require(http.maxDownloads >= 1 && http.maxConnectionsPerHost >= 1,
          "download limits must be at least 1");
  require(std::min({http.connectTimeout, http.stallTimeout, http.totalTimeout}).count() > 0,
          "timeouts must be positive");
  require(options.clock && options.fileSystem, "clock and fileSystem must not be null");
  for (const auto& decoder : options.decoders) require(decoder != nullptr, "a decoder is null");
  for (const auto& [scheme, fetcher] : options.fetchers) {
    require(fetcher && scheme == toLower(scheme),
            "a fetcher is null, or its scheme is not in lower case");
  }

  // So that "for ever", written as `max()`, cannot overflow a sum.
  constexpr std::chrono::milliseconds kForEver = std::chrono::years(1000);
  options.http.defaultLifetime = std::min(http.defaultLifetime, kForEver);
  options.http.notFoundLifetime = std::min(http.notFoundLifetime, kForEver);
  if (!options.decodeThreads) options.decodeThreads = usableProcessors();
  // The disk is opened later, when the program may have changed its working directory.
  if (std::error_code ignored; !options.cacheDirectory.empty()) {
    options.cacheDirectory = std::filesystem::absolute(options.cacheDirectory, ignored);
  }
  return options;
}

}  // namespace

Context::Context(LoaderOptions chosen)
    : options(validated(std::move(chosen))),
      planner(options),
      tiers(options),
      decodeBudget(options.decodeMemoryBytes),
      undecoded(options.backlogBytes, loop),
      undelivered(options.backlogBytes, loop),
      downloads(options.http.maxDownloads, options.http.maxConnectionsPerHost),
      lookups(*loop, "triptych-disk", kLookupThreads, kLookupSlots),
      writes(*loop, "triptych-write", 1, kWriteSlots),
      decodes(*loop, "triptych-decode", options.decodeThreads.value_or(1),
              options.decodeThreads.value_or(1)),
      quickDecodes(*loop, "triptych-quick", options.decodeThreads.value_or(1),
                   options.decodeThreads.value_or(1)),
      http_(makeCurlTransport(options.http)) {
  for (const auto& [scheme, fetcher] : options.fetchers) {
    fetchers_.emplace(scheme, makeFetcherTransport(fetcher, options.http.maxDownloads));
  }
}

// A blocked thread may be the very one that would empty a backlog, so its work is never held back.
void Context::dispatch() {
  const auto minimumFor = [&](const Backlog& output) {
    return paused || output.isFull() ? Urgency::Blocking : Urgency::Prefetch;
  };
  downloads.dispatch(minimumFor(undecoded));
  writes.dispatch(Urgency::Prefetch);
  for (WorkerStage* stage : {&lookups, &quickDecodes, &decodes})
    stage->dispatch(minimumFor(undelivered));
}

Transport& Context::transportFor(const Url& url) {
  const auto found = fetchers_.find(url.scheme);
  return found == fetchers_.end() ? *http_ : *found->second;
}

void Context::report(const SourceSpec& source, Stage stage, StageTimes times) {
  if (!options.eventListener) return;
  delivery.post([listener = options.eventListener,
                 event = StageEvent{source.name, stage, times.waited, times.took}] {
    callGuarded([&] { listener->onStageFinished(event); });
  });
}

void Context::holdOrigin(const std::string& origin, std::chrono::milliseconds delay) {
  downloads.hold(origin);
  const auto hold = originHolds_.emplace(originHolds_.end());
  hold->emplace(*loop, delay, [this, origin, hold] {
    downloads.release(origin);
    originHolds_.erase(hold);
  });
}

void Context::stopThreads() {
  http_.reset();
  fetchers_.clear();
  for (WorkerStage* stage : {&lookups, &quickDecodes, &decodes, &writes}) stage->stop();
  loop->discardTasks();
  delivery.stop();
}

}  // namespace triptych::detail
