// A loader on a QNetworkAccessManager of the GUI thread. on_qt_network.cpp runs the tests of HTTP.

#include <QAuthenticator>
#include <QNetworkCookie>
#include <QNetworkCookieJar>
#include <QNetworkDiskCache>
#include <QNetworkProxy>
#include <QNetworkReply>
#include <QSslKey>

#include "tests/qt/qt_fixture.h"
#include "tests/support/mock_proxy.h"

#ifndef _WIN32
#include "tests/support/client_identities.h"
#endif

namespace triptych::test {
namespace {

class ManagerTest : public QtFixture {
 protected:
  ManagerTest() {
    manager->setProxy(QNetworkProxy::NoProxy);
    options.http.proxy.reset();
    options = qt::withNetwork(*manager, options);
  }

  std::string shown(const Request& request) {
    const std::size_t before = results.items().size();
    load(request);
    runUntil([&] { return results.items().size() > before; });
    return results.items().back();
  }
  /// A request of the program's own.
  void ask(const std::string& url) const {
    const std::unique_ptr<QNetworkReply> reply(manager->get(QNetworkRequest(QUrl(url.c_str()))));
    runUntil([&] { return reply->isFinished(); });
  }

  std::unique_ptr<QNetworkAccessManager> manager = std::make_unique<QNetworkAccessManager>();
  SharedList<std::string> seen;
};

TEST_F(ManagerTest, ItsCookiesAreSentAndKeptAcrossARedirect) {
  const ScriptedServer server([&](const Conversation& talk) {
    seen.add(talk.header("Cookie"));
    if (talk.target == "/in") return talk.respond(200, "", "Set-Cookie: user=SECRET\r\n");
    if (talk.target == "/moved")
      return talk.respond(302, "", "Location: /a\r\nSet-Cookie: hop=1\r\nSet-Cookie: two=2\r\n");
    talk.respond(200, solidPng(kRed));
  });
  ask(server.url("/in"));
  EXPECT_EQ(shown(server.url("/moved")), "network RRRR");
  EXPECT_THAT(seen.items(), ElementsAre("", "user=SECRET", "user=SECRET; hop=1; two=2"));
  for (const std::string& file : cacheFiles(".0"))
    EXPECT_THAT(readFile(options.cacheDirectory / file), Not(HasSubstr("SECRET")));
}

TEST_F(ManagerTest, APictureThatVariesByCookieIsNeverShownToTheNextUser) {
  const ScriptedServer server([&](const Conversation& talk) {
    const std::string user = talk.header("Cookie"), tag = concat('"', user, '"');
    const std::string headers =
        concat("Cache-Control: max-age=999\r\nVary: Accept, Cookie\r\n",
               "Last-Modified: Thu, 01 Jan 2015 00:00:00 GMT\r\n",
               talk.target == "/tagged" ? concat("ETag: ", tag, "\r\n") : "");
    if (talk.header("If-None-Match") == tag || !talk.header("If-Modified-Since").empty())
      return void(talk.sendHead(304, headers));
    talk.respond(200, solidPng(user == "user=ann" ? kRed : kBlue), headers);
  });
  for (const std::string path : {"/tagged", "/dated"}) {
    const auto shownTo = [&](const char* user) {
      manager->cookieJar()->setCookiesFromUrl({QNetworkCookie("user", user)},
                                              QUrl(server.url("/").c_str()));
      return shown(Request(server.url(path)).size(8, 8));
    };
    EXPECT_EQ(shownTo("ann"), "network RRRR");
    EXPECT_EQ(shownTo("ann"), path == "/tagged" ? "revalidated RRRR" : "network RRRR");
    EXPECT_EQ(shownTo("bob"), "network BBBB");
  }
}

TEST_F(ManagerTest, ItsProxyIsUsedAndARequestsOwnIsRefused) {
  const MockProxy proxy(kBlue);
  manager->setProxy({QNetworkProxy::HttpProxy, "127.0.0.1", static_cast<quint16>(proxy.port())});
  EXPECT_EQ(shown(QUrl("http://site.invalid/moved")), "network BBBB");
  EXPECT_EQ(shown(Request("http://site.invalid/other").proxy("socks5h://127.0.0.1:1")), "blocked");
  EXPECT_THAT(proxy.asked.items(), SizeIs(2));
}

#ifndef _WIN32  // It starts nginx.
TEST_F(ManagerTest, ItsSslErrorsHandlerAndClientCertificateApply) {
  if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  class Identified : public QNetworkAccessManager {
   public:
    QByteArray pem;

   private:
    QNetworkReply* createRequest(Operation operation, const QNetworkRequest& original,
                                 QIODevice* data) override {
      QNetworkRequest request = original;
      QSslConfiguration tls = request.sslConfiguration();
      tls.setLocalCertificate(QSslCertificate(pem));
      tls.setPrivateKey(QSslKey(pem, QSsl::Ec));
      request.setSslConfiguration(tls);
      return QNetworkAccessManager::createRequest(operation, request, data);
    }
  } own;
  ClientIdentities people;
  own.pem = QByteArray::fromStdString(readFile(people.file("bob.pem")));
  own.setProxy(QNetworkProxy::NoProxy);
  options = qt::withNetwork(own, options);
  EXPECT_EQ(shown(people.server().url("/photo")), "tls");
  QObject::connect(&own, &QNetworkAccessManager::sslErrors,
                   [](QNetworkReply* reply) { reply->ignoreSslErrors(); });
  EXPECT_EQ(shown(people.server().url("/photo")), "network BBBB");
}
#endif

class ManagerPasswordTest : public ManagerTest {
 protected:
  /// Asks for the password as a dialog does, in an event loop of its own.
  void askUser(std::function<void()> meanwhile) {
    QObject::connect(
        manager.get(), &QNetworkAccessManager::authenticationRequired,
        [this, meanwhile = std::move(meanwhile)](QNetworkReply* reply, QAuthenticator* answer) {
          QEventLoop dialog;
          QTimer::singleShot(0, &dialog, [&] {
            meanwhile();
            QTimer::singleShot(openFor, &dialog, &QEventLoop::quit);
          });
          dialog.exec();
          seen.add(reply->url().path().toStdString());
          answer->setUser("me");
          answer->setPassword("word");
        });
  }

  std::chrono::milliseconds openFor = 20ms;
  const ScriptedServer server{[](const Conversation& talk) {
    if (talk.header("Authorization") == "Basic bWU6d29yZA==")
      return talk.respond(200, solidPng(kRed));
    talk.respond(401, "Who?", "WWW-Authenticate: Basic realm=\"r\"\r\n");
  }};
};

TEST_F(ManagerPasswordTest, TheTimeThatTheUserTakesIsNoStall) {
  options.http.stallTimeout = 200ms;
  openFor = 500ms;
  askUser([] {});
  EXPECT_EQ(shown(server.url()), "network RRRR");
  EXPECT_THAT(seen.items(), SizeIs(1));
}

TEST_F(ManagerPasswordTest, ALoadMayEndWhileTheDialogIsOpen) {
  askUser([&] { restart(); });
  load(server.url());
  runUntil([&] { return !seen.items().empty(); });
  EXPECT_THAT(seen.items(), ElementsAre("/image"));
  EXPECT_THAT(results.items(), IsEmpty());
}

TEST_F(ManagerTest, ItsCacheIsNeitherFilledNorRead) {
  auto* cache = new QNetworkDiskCache;
  cache->setCacheDirectory(toQString(scratch / "qt"));
  manager->setCache(cache);
  const ScriptedServer server([&](const Conversation& talk) {
    seen.add(talk.header("Pragma") + talk.header("Cache-Control"));
    const char* headers = "Cache-Control: max-age=60\r\nETag: \"1\"\r\n";
    if (!talk.header("If-None-Match").empty()) return void(talk.sendHead(304, headers));
    talk.respond(200, solidPng(talk.number == 0 ? kBlue : kRed), headers);
  });
  ask(server.url("/both"));
  ASSERT_THAT(filesIn(scratch / "qt", ".d"), SizeIs(1));
  EXPECT_EQ(shown(server.url("/both")), "network RRRR");
  EXPECT_EQ(shown(server.url("/ours")), "network RRRR");
  EXPECT_THAT(filesIn(scratch / "qt", ".d"), SizeIs(1));
  clock->advance(61s);
  EXPECT_EQ(shown(server.url("/both")), "revalidated RRRR");
  EXPECT_THAT(seen.items(), Each(Not(HasSubstr("no-cache"))));
}

TEST_F(ManagerTest, AProgramThatReadsAndDeletesEveryReplyTakesNothingFromUs) {
  const std::string file = encoded(noise({700, 700}, 1));
  const ScriptedServer server([&](const Conversation& talk) { talk.respond(200, file); });
  manager->setAutoDeleteReplies(true);
  QObject::connect(manager.get(), &QNetworkAccessManager::finished, [](QNetworkReply* reply) {
    reply->readAll();
    reply->deleteLater();
  });
  EXPECT_THAT(shown(server.url()), testing::StartsWith("network "));
  EXPECT_TRUE(asText(*loader().getBytes(server.url())->bytes) == file);
  EXPECT_EQ(server.requests.value(), 1);
}

TEST_F(ManagerTest, NothingWaitsForItOnItsThreadAndEitherMayGoFirst) {
  Counter hangUps;
  const ScriptedServer server([&](const Conversation& talk) {
    talk.stall();
    hangUps.add();
  });
  EXPECT_THAT(loader().get(server.url()), FailsWith(ErrorKind::Blocked, "blocking get"));
  load(server.url());
  runUntil([&] { return server.requests.value() == 1; });
  restart();
  runUntil([&] { return hangUps.value() == 1; });

  load(server.url());
  runUntil([&] { return server.requests.value() == 2; });
  manager.reset();
  EXPECT_THAT(results.waitFor(1), ElementsAre("blocked"));
  EXPECT_THAT(loader().get(server.url()), FailsWith(ErrorKind::Blocked, "destroyed"));
}

TEST_F(ManagerTest, AViewGetsSharperFromAServerThatIsToldItsSize) {
  const ScriptedServer server([&](const Conversation& talk) {
    const int height = std::stoi(talk.target.substr(talk.target.find('=') + 1));
    talk.respond(200, solidPng(kRed, {height / 2, height}));
  });
  options.onRequest = [](Request& request) {
    if (const auto box = request.rendition().box)
      request.url(concat(request.getUrl(), "?h=", box->height));
  };
  qt::ImageView view(loader());
  view.setSource(server.url());
  view.show();
  for (const int side : {50, 100, 200, 400}) {
    view.setFixedSize(side, side);
    runUntil([&] { return view.image().height() >= side * ratio; });
  }
  EXPECT_EQ(colorAt(view), kQtRed);
}

}  // namespace
}  // namespace triptych::test
