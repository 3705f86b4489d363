// bench_qt_fetch LIST CACHE: what a C++ author would assemble from Qt in place of `triptych fetch`.

#include <QCoreApplication>
#include <QImage>
#include <QNetworkAccessManager>
#include <QNetworkDiskCache>
#include <QNetworkReply>
#include <QThreadPool>
#include <fstream>

#include "tests/bench/peers.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const QCoreApplication application(argc, argv);
  QNetworkAccessManager network;
  auto* cache = new QNetworkDiskCache(&network);
  cache->setCacheDirectory(argv[2]);
  cache->setMaximumCacheSize(250 << 20);
  network.setCache(cache);

  int pending = 0;
  QObject::connect(&network, &QNetworkAccessManager::finished, [&](QNetworkReply* reply) {
    QThreadPool::globalInstance()->start(
        [file = reply->readAll()] { triptych::test::qtThumbnail(file); });
    reply->deleteLater();
    if (--pending == 0) QCoreApplication::quit();
  });
  std::ifstream list(argv[1]);
  for (std::string url; std::getline(list, url); ++pending) {
    QNetworkRequest request(QUrl(QString::fromStdString(url)));
    request.setAttribute(QNetworkRequest::CacheLoadControlAttribute, QNetworkRequest::PreferCache);
    network.get(request);
  }
  QCoreApplication::exec();
  QThreadPool::globalInstance()->waitForDone();
}
