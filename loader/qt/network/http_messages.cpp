#include "loader/qt/network/http_messages.h"

namespace triptych::qt::detail {
namespace {

QNetworkRequest::Priority toQtPriority(Priority priority) {
  if (priority == Priority::High) return QNetworkRequest::HighPriority;
  return priority == Priority::Normal ? QNetworkRequest::NormalPriority
                                      : QNetworkRequest::LowPriority;
}

// A header that the request has of its own is one that the loader has seen.
bool variesByUser(const QNetworkReply& reply, const Headers& own) {
  const QByteArrayList names = reply.rawHeader("Vary").toLower().split(',');
  return std::ranges::any_of(names, [&](const QByteArray& item) {
    const QByteArray name = item.trimmed();
    const auto isNamed = [&](const Header& header) {
      return qstricmp(header.name.c_str(), name.constData()) == 0;
    };
    return (name == "cookie" || name == "authorization") && std::ranges::none_of(own, isNamed);
  });
}

ErrorKind kindOf(QNetworkReply::NetworkError error) {
  switch (error) {
    case QNetworkReply::TimeoutError:
    case QNetworkReply::ProxyTimeoutError: return ErrorKind::Timeout;
    case QNetworkReply::SslHandshakeFailedError: return ErrorKind::Tls;
    case QNetworkReply::ProtocolUnknownError: return ErrorKind::InvalidUrl;
    default: return ErrorKind::Network;
  }
}

}  // namespace

QNetworkRequest toQtRequest(const FetchRequest& request, bool managerHasCache) {
  QNetworkRequest made(QUrl::fromEncoded(QByteArray::fromStdString(request.url)));
  for (const auto& [nameText, valueText] : request.headers) {
    const QByteArray name = QByteArray::fromStdString(nameText);
    QByteArray value = QByteArray::fromStdString(valueText);
    if (made.hasRawHeader(name))
      value.prepend(made.rawHeader(name) + (name.toLower() == "cookie" ? "; " : ", "));
    made.setRawHeader(name, value);
  }
  // Otherwise Qt would undo the coding, and keep the header that names it.
  if (!made.hasRawHeader("Accept-Encoding")) made.setRawHeader("Accept-Encoding", "identity");
  made.setPriority(toQtPriority(request.priority));
  made.setAttribute(QNetworkRequest::RedirectPolicyAttribute,
                    QNetworkRequest::ManualRedirectPolicy);
  made.setAttribute(QNetworkRequest::AutoDeleteReplyOnFinishAttribute, false);
  made.setAttribute(QNetworkRequest::CacheSaveControlAttribute, false);
  if (!managerHasCache) return made;
  made.setAttribute(QNetworkRequest::CacheLoadControlAttribute, QNetworkRequest::AlwaysNetwork);
  // With no such header Qt then sends "no-cache", which would defeat every cache on the way. This
  // one asks for nothing.
  const QByteArray own = made.rawHeader("Cache-Control");
  made.setRawHeader("Cache-Control", own.isEmpty() ? "max-stale=0" : own);
  return made;
}

int statusOf(const QNetworkReply& reply) {
  return reply.attribute(QNetworkRequest::HttpStatusCodeAttribute).toInt();
}

Headers headersOf(const QNetworkReply& reply, const FetchRequest& request) {
  // The loader cannot see the manager's cookies or passwords, so only the server can tell whether
  // such a copy is this user's. A date does not tell it.
  const bool isPersonal = variesByUser(reply, request.headers);
  Headers headers;
  for (const auto& [name, value] : reply.rawHeaderPairs()) {
    const QByteArray lower = name.toLower();
    // Cookies are the jar's: a header of the loader's own would take the place of all that it has.
    if (lower == "set-cookie" || (isPersonal && lower == "last-modified")) continue;
    // Qt now and then takes a cut between chunks for the end, so the decoder is left to judge.
    if (lower == "transfer-encoding") continue;
    headers.push_back({name.toStdString(), value.toStdString()});
  }
  if (isPersonal) headers.insert(headers.begin(), {"Cache-Control", "no-cache"});
  return headers;
}

Result<void> resultOf(const QNetworkReply& reply) {
  const int status = statusOf(reply);
  if (status / 100 == 1)
    return Error{ErrorKind::Http, "this Qt cannot read past HTTP " + std::to_string(status),
                 status};
  if (reply.error() == QNetworkReply::NoError || status >= 400) return {};
  if (reply.error() == QNetworkReply::ProxyAuthenticationRequiredError)
    return Error{ErrorKind::Http, "the proxy answered HTTP 407", 407};
  if (reply.error() == QNetworkReply::AuthenticationRequiredError)
    return Error{ErrorKind::Http, "the server answered HTTP 401", 401};
  // Some of Qt's messages quote the URL, secrets and all.
  const QString message = reply.errorString();
  return Error{kindOf(reply.error()),
               message.contains(u"://") ? "the request failed" : message.toStdString()};
}

}  // namespace triptych::qt::detail
