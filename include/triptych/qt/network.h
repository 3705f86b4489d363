#pragma once

#include <QtGlobal>

#include "triptych/export.h"
#include "triptych/loader_options.h"

QT_FORWARD_DECLARE_CLASS(QNetworkAccessManager)

namespace triptych::qt {

/// The options, changed so that HTTP and HTTPS go through the program's own manager. Its proxy,
/// cookies, certificates and handlers then apply, and its cache is passed by. Thread-safe.
///
///     ImageLoader loader(qt::withNetwork(manager, {.appName = "org.example.Viewer"}));
///
/// The manager may live on any thread that runs an event loop, and either it or the loader may be
/// destroyed first. **Cookies are no part of a cache key**, so clear the cache when a user signs
/// out. The loader refuses the options that `StreamingFetcher` lists, and a request that has a
/// `proxy` fails. docs/your-network.md has the rest.
[[nodiscard]] TRIPTYCH_API LoaderOptions withNetwork(QNetworkAccessManager& manager,
                                                     LoaderOptions options = {});

}  // namespace triptych::qt
