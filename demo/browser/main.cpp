// triptych-browser: 10,000 built-in samples, and a chat, in Qt Widgets.

#include <QApplication>
#include <QTabWidget>

#include "demo/browser/browser.h"
#include "demo/browser/chat.h"
#include "demo/samples/sample_server.h"
#include "demo/samples/scratch_directory.h"

int main(int argc, char** argv) {
  const QApplication application(argc, argv);
  const triptych::samples::SampleServer server;
  const triptych::samples::ScratchDirectory cache;
  triptych::ImageLoader loader({.cacheDirectory = cache.path(), .http = {.proxy = ""}});
  QStringList urls;
  for (int index = 0; index < 10'000; ++index) urls << QString::fromStdString(server.url(index));

  QTabWidget window;
  window.addTab(new browser::Browser(loader, urls), "Photos");
  window.addTab(new browser::Chat(loader, server), "Chat");
  window.setWindowTitle("Triptych browser");
  window.resize(1240, 630);
  window.show();
  return QApplication::exec();
}
