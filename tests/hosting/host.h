#pragma once

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <source_location>
#include <string>

#include "triptych/triptych.h"

// guest_host SCENARIO CACHE URL CERTIFICATE: status 0 if all was well. Any query makes a new image
// of URL, which serves a PNG of over 64 KiB by HTTPS.
namespace triptych::host {

struct Setting {
  std::string cache, url, certificate;

  LoaderOptions options() const {
    return {
        .cacheDirectory = cache, .decodeThreads = 2, .http = {.caFile = certificate, .proxy = ""}};
  }
  Request image(int index) const { return Request(url + '?' + std::to_string(index)).size(8, 8); }
};

ImageLoader& leakedLoader(const Setting& setting);
/// Loads image 0, and returns with many more in flight.
void keepBusy(ImageLoader& loader, const Setting& setting);

using Scenarios = std::map<std::string, std::function<void(const Setting&)>>;
Scenarios endingScenarios();
Scenarios forkScenarios();
Scenarios shortageScenarios();

inline void require(bool holds, std::source_location where = std::source_location::current()) {
  if (holds) return;
  std::fprintf(stderr, "failed at %s:%u\n", where.file_name(), where.line());
  std::_Exit(1);
}

}  // namespace triptych::host
