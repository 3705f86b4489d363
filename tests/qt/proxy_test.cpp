// What loads through the adapter on libcurl follows Qt's proxy.

#include <QLabel>
#include <QListWidget>
#include <QNetworkProxy>
#include <QTcpServer>
#include <QTcpSocket>
#include <QTextBrowser>

#include "tests/qt/qt_fixture.h"
#include "tests/support/mock_proxy.h"

#ifdef QT_QUICK_LIB
#include <QQmlComponent>
#endif

namespace triptych::test {
namespace {

class QtProxyTest : public QtFixture {
 protected:
  QtProxyTest() {
    options.http.proxy.reset();
    QNetworkProxy::setApplicationProxy(at(redProxy.port()));
  }
  ~QtProxyTest() override { QNetworkProxy::setApplicationProxy(QNetworkProxy::NoProxy); }

  static QNetworkProxy at(int port, QNetworkProxy::ProxyType type = QNetworkProxy::HttpProxy) {
    return {type, "127.0.0.1", static_cast<quint16>(port)};
  }
  static void chooseBy(std::function<QList<QNetworkProxy>(const QUrl&)> choose) {
    struct Factory : QNetworkProxyFactory {
      QList<QNetworkProxy> queryProxy(const QNetworkProxyQuery& query) override {
        return choose(query.url());
      }
      std::function<QList<QNetworkProxy>(const QUrl&)> choose;
    };
    auto* factory = new Factory;
    factory->choose = std::move(choose);
    QNetworkProxyFactory::setApplicationProxyFactory(factory);
  }

  Result<Image> loaded(const Request& request) {
    std::optional<Result<Image>> result;
    qt::load(loader(), request, &application, [&](const Result<Image>& image) { result = image; });
    runUntil([&] { return result.has_value(); });
    return *result;
  }
  void expectToBeAskedFor(const std::string& url) {
    runUntil([&] { return std::ranges::count(redProxy.asked.items(), url) > 0; });
  }

  MockProxy redProxy{kRed}, blueProxy{kBlue};
};

TEST_F(QtProxyTest, EveryViewAndCallFollowsIt) {
  // Plain strings, so that it is the view that brings the proxy.
  const auto plain = [](const QUrl& url) { return Request(url.toString().toStdString()); };
  qt::ImageView view(loader());
  view.setSource(Request("").fallback("http://view.invalid/"));
  view.show();
  QLabel label;
  qt::load(loader(), "http://label.invalid/", &label);
  label.show();
  QListWidget list;
  for (int row = 0; row < 100; ++row) {
    list.addItem("row");
    list.item(row)->setData(Qt::UserRole, QString("http://row.invalid/%1").arg(row));
  }
  qt::showImages(loader(), &list, Qt::UserRole, plain);
  list.show();
  QTextBrowser browser;
  qt::showImages(loader(), &browser, plain);
  browser.setHtml("<img src='http://text.invalid/'>");
  browser.show();
#ifdef QT_QUICK_LIB
  QQmlEngine engine;
  qt::addQmlModule(loader(), engine);
  engine.addImageProvider("triptych", qt::makeImageProvider(loader()));
  QQmlComponent component(&engine);
  // In the scene, Qt's software renderer would never free the Image's texture.
  component.setData(
      "import QtQuick\nimport Triptych\nWindow { visible: true\n"
      "ImageView { source: 'http://qml.invalid/' }\n"
      "property var outsideTheScene: Image { source: 'image://triptych/' + "
      "encodeURIComponent('http://provider.invalid/') } }",
      {});
  const std::unique_ptr<QObject> window(component.create());
  for (const char* host : {"qml", "provider"})
    expectToBeAskedFor(concat("http://", host, ".invalid/"));
#endif
  loader().prefetch(QUrl("http://url.invalid/"));
  loader().prefetch(QString("http://string.invalid/"));

  for (const char* host : {"view", "label", "text", "url", "string"})
    expectToBeAskedFor(concat("http://", host, ".invalid/"));
  const int beyondTheView = list.indexAt({5, list.viewport()->height() - 1}).row() + 2;
  for (const int row : {0, beyondTheView}) expectToBeAskedFor(concat("http://row.invalid/", row));
  EXPECT_EQ(summary(loaded("http://callback.invalid/")), "network RRRR");
}

TEST_F(QtProxyTest, ItIsAskedForEachUrlAsItStandsThen) {
  loader().pause();
  load(QUrl("http://site.invalid/moved"));
  settle();
  chooseBy([&](const QUrl& url) {
    return QList{at(1, QNetworkProxy::FtpCachingProxy),
                 at(url.host() == "site.invalid" ? blueProxy.port() : redProxy.port())};
  });
  loader().resume();
  results.waitFor(1);
  EXPECT_THAT(blueProxy.asked.items(), ElementsAre("http://site.invalid/moved"));
  EXPECT_THAT(redProxy.asked.items(), ElementsAre("http://cdn.invalid/a"));
}

TEST_F(QtProxyTest, TheLoadersOrTheRequestsOwnOutranksIt) {
  const auto own = [&](const std::string&) { return blueProxy.url(); };
  EXPECT_EQ(summary(loaded(Request("http://site.invalid/1").defaultProxy(own))), "network BBBB");
  EXPECT_EQ(summary(loaded(Request("http://site.invalid/2").proxy(blueProxy.url()))),
            "network BBBB");
  restart();
  options.http.proxy = blueProxy.url();
  EXPECT_EQ(summary(loaded("http://site.invalid/3")), "network BBBB");
}

TEST_F(QtProxyTest, ItsPasswordAndTunnelsAreUsedAndOnlyLocalhostPassesItBy) {
  QNetworkProxy proxy = at(redProxy.port());
  proxy.setUser("me@home");
  proxy.setPassword("p:/%41");
  QNetworkProxy::setApplicationProxy(proxy);
  const ScriptedServer local([](const Conversation& talk) { talk.respond(200, solidPng(kGreen)); });
  EXPECT_EQ(summary(loaded(local.url())), "network GGGG");
  EXPECT_EQ(loaded("https://localhost.stranger.invalid/").error().httpStatus, 403);
  EXPECT_THAT(redProxy.asked.items(),
              ElementsAre("localhost.stranger.invalid:443 Basic " +
                          QByteArray("me@home:p:/%41").toBase64().toStdString()));
}

TEST_F(QtProxyTest, ASocksProxyIsGivenTheName) {
  QTcpServer socks;
  ASSERT_TRUE(socks.listen(QHostAddress::LocalHost));
  QNetworkProxy::setApplicationProxy(at(socks.serverPort(), QNetworkProxy::Socks5Proxy));
  load(QUrl("http://hidden.invalid/"));
  runUntil([&] { return socks.hasPendingConnections(); });
  QTcpSocket& client = *socks.nextPendingConnection();
  const auto next = [&] {
    runUntil([&] { return client.bytesAvailable() > 0; });
    return client.readAll().toStdString();
  };
  next();
  client.write("\5\0", 2);
  EXPECT_EQ(next(), std::string("\5\1\0\3\16hidden.invalid\0P", 21));
  restart();
}

TEST_F(QtProxyTest, OneThatCannotBeFollowedFailsTheLoadWithNoRequest) {
  for (const QNetworkProxy& proxy : {at(redProxy.port(), QNetworkProxy::FtpCachingProxy),
                                     at(redProxy.port(), QNetworkProxy::HttpCachingProxy), at(0),
                                     QNetworkProxy(QNetworkProxy::Socks5Proxy, "", 9050),
                                     QNetworkProxy(QNetworkProxy::HttpProxy, "a/b", 1)}) {
    QNetworkProxy::setApplicationProxy(proxy);
    EXPECT_THAT(loaded("https://site.invalid/"),
                FailsWith(ErrorKind::Blocked, "proxy cannot be followed"));
  }
  EXPECT_EQ(loader().stats().requests, 0);
}

}  // namespace
}  // namespace triptych::test
