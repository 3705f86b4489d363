#include "loader/runtime/loader_context.h"

#include "loader/system/platform.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

// One name of a folder, on every system.
bool isValidAppName(std::string_view name) {
  const auto isAlphanumeric = [](char c) { return isLetter(c) || isDigit(c) || !isAscii(c); };
  return name.size() <= 200 && isAlphanumeric(name.front()) &&
         std::ranges::all_of(name,
                             [&](char c) { return isAlphanumeric(c) || contains(" ._-", c); });
}

// The first of them that is asked for. To ignore it would be to break a promise without a word.
const char* connectionOptionIn(const HttpOptions& http) {
  if (http.blockPrivateAddresses) return "blockPrivateAddresses";
  if (http.proxy) return "proxy";
  if (!http.caFile.empty()) return "caFile";
  return http.clientCertificate.empty() ? nullptr : "clientCertificate";
}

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
  require(std::min({http.connectTimeout, http.stallTimeout, http.totalTimeout,
                    http.deadConnectionTimeout})
                  .count() > 0,
          "timeouts must be positive");
  require(http.maxRequestsPerSecond >= 0, "maxRequestsPerSecond must not be negative");
  require(http.clientKey.empty() || !http.clientCertificate.empty(),
          "clientKey needs a clientCertificate");
  require(options.clock && options.fileSystem, "clock and fileSystem must not be null");
  require(options.appName.empty() || isValidAppName(options.appName),
          "appName must begin with a letter or a digit, and hold only those, spaces and \"._-\"");
  for (const auto& decoder : options.decoders) require(decoder != nullptr, "a decoder is null");
  for (const auto& [scheme, fetcher] : options.fetchers) {
    require(fetcher && scheme == toLower(scheme),
            "a fetcher is null, or its scheme is not in lower case");
    const bool connects =
        fetcher->asStreaming() != nullptr && (scheme == "http" || scheme == "https");
    if (const char* option = connects ? connectionOptionIn(http) : nullptr)
      require(false, concat(option, " cannot hold on the program's own network").c_str());
  }

  // So that "for ever", written as `max()`, cannot overflow a sum.
  constexpr std::chrono::milliseconds kForEver = std::chrono::years(1000);
  options.http.defaultLifetime = std::min(http.defaultLifetime, kForEver);
  options.http.notFoundLifetime = std::min(http.notFoundLifetime, kForEver);
  constexpr std::chrono::milliseconds kLongestSilence = std::chrono::years(1);
  options.http.stallTimeout = std::min(http.stallTimeout, kLongestSilence);
  options.http.deadConnectionTimeout = std::min(http.deadConnectionTimeout, kLongestSilence);
  if (!options.decodeThreads) options.decodeThreads = usableProcessors();
  // The disk is opened later, when the program may have changed its working directory.
  for (std::filesystem::path* path :
       {&options.cacheDirectory, &options.http.clientCertificate, &options.http.clientKey}) {
    if (std::error_code ignored; !path->empty()) *path = std::filesystem::absolute(*path, ignored);
  }
  return options;
}

}  // namespace

LoaderContext::LoaderContext(LoaderOptions chosen) : options(validated(std::move(chosen))) {}

}  // namespace triptych::detail
