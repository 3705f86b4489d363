#pragma once

#include <QNetworkReply>

#include "triptych/fetcher.h"

// Between the loader's requests and responses, and Qt's.
namespace triptych::qt::detail {

/// One that leaves redirects, content codings and caching to the loader.
QNetworkRequest toQtRequest(const FetchRequest& request, bool managerHasCache);

/// 0 until a server has answered.
int statusOf(const QNetworkReply& reply);
/// As the loader should take them, given that it cannot see the manager's cookies.
Headers headersOf(const QNetworkReply& reply, const FetchRequest& request);
/// Of a reply that has finished. An error status is no failure.
Result<void> resultOf(const QNetworkReply& reply);

}  // namespace triptych::qt::detail
