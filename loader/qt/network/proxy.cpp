#include "loader/qt/network/proxy.h"

#include <QNetworkProxy>
#include <mutex>

namespace triptych::qt::detail {
namespace {

using Answer = Result<std::optional<std::string>>;

Error cannotFollow(const char* cause) {
  return {ErrorKind::Blocked, std::string("the program's proxy cannot be followed: ") + cause};
}

// As QNetworkAccessManager chooses.
bool canCarry(const QNetworkProxy& proxy, const QUrl& url) {
  switch (proxy.type()) {
    case QNetworkProxy::NoProxy:
    case QNetworkProxy::DefaultProxy:
    case QNetworkProxy::Socks5Proxy:
    case QNetworkProxy::HttpProxy: return true;
    case QNetworkProxy::HttpCachingProxy: return url.scheme() == u"http";
    default: return false;
  }
}

Answer textOf(const QNetworkProxy& proxy) {
  const bool isSocks = proxy.type() == QNetworkProxy::Socks5Proxy;
  const bool resolvesNames = proxy.capabilities().testFlag(QNetworkProxy::HostNameLookupCapability);
  QUrl address;
  address.setHost(proxy.hostName());
  address.setPort(proxy.port());
  if (!address.isValid() || address.host().isEmpty() || proxy.port() == 0)
    return cannotFollow("it has no valid host and port");
  QByteArray text = !isSocks ? "http://" : resolvesNames ? "socks5h://" : "socks5://";
  if (!proxy.user().isEmpty() || !proxy.password().isEmpty())
    text += QUrl::toPercentEncoding(proxy.user()) + ':' +
            QUrl::toPercentEncoding(proxy.password()) + '@';
  return text.append(address.authority(QUrl::FullyEncoded).toLatin1()).toStdString();
}

// Qt passes by its proxy for any name that begins with "localhost.", such as a stranger's
// "localhost.example.com".
QUrl withoutFalseLocalhost(QUrl url) {
  const QString host = url.host();
  if (host.startsWith(u"localhost.") && host != u"localhost." && host != u"localhost.localdomain")
    url.setHost(QStringLiteral("not-") + host);
  return url;
}

/// Nothing once the program is exiting. Qt makes what it needs for this on first use, so it
/// destroys that before a loader that is still at work has been told to stop.
std::optional<QList<QNetworkProxy>> askQt(const QUrl& url) {
  struct State {
    std::mutex mutex;
    bool isClosed = false;
  };
  static auto* const state = new State;
  struct Closer {
    ~Closer() {
      const std::lock_guard lock(state->mutex);
      state->isClosed = true;
    }
  };
  const std::lock_guard lock(state->mutex);
  if (state->isClosed) return std::nullopt;
  QList<QNetworkProxy> proxies = QNetworkProxyFactory::proxyForQuery(QNetworkProxyQuery(url));
  static const Closer closer;
  return proxies;
}

Answer proxyFor(const std::string& text) {
  const QUrl url = QUrl::fromEncoded(QByteArray::fromStdString(text));
  const std::optional<QList<QNetworkProxy>> proxies = askQt(withoutFalseLocalhost(url));
  if (!proxies) return Error{ErrorKind::Cancelled, "the program is exiting"};
  for (const QNetworkProxy& proxy : *proxies) {
    if (!canCarry(proxy, url)) continue;
    if (proxy.type() != QNetworkProxy::NoProxy && proxy.type() != QNetworkProxy::DefaultProxy)
      return textOf(proxy);
    // If the program has said nothing, the environment may still name a kind that Qt does not know.
    if (QNetworkProxyFactory::usesSystemConfiguration()) return std::nullopt;
    return std::string();
  }
  return cannotFollow("it is of a kind that cannot carry this URL");
}

}  // namespace

ProxySource proxySource() { return proxyFor; }

}  // namespace triptych::qt::detail
