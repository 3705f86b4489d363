// triptych-browser [FOLDER]: 10,000 built-in samples, a chat, and a folder of your own, in Qt
// Widgets.

#include <QApplication>
#include <QTabWidget>

#include "demo/browser/browser.h"
#include "demo/browser/chat.h"
#include "demo/browser/folder.h"
#include "demo/samples/sample_server.h"
#include "demo/samples/scratch_directory.h"

int main(int argc, char** argv) {
  const QApplication application(argc, argv);
  const triptych::samples::SampleServer server;
  const triptych::samples::ScratchDirectory cache;
  triptych::ImageLoader loader(
      {.cacheDirectory = cache.path(), .http = {.proxy = ""}, .media = true});
  QStringList urls;
  for (int index = 0; index < 10'000; ++index) urls << QString::fromStdString(server.url(index));

  QTabWidget window;
  window.addTab(new browser::Browser(loader, urls), "Photos");
  window.addTab(new browser::Chat(loader, server), "Chat");
  const QStringList arguments = QApplication::arguments();
  const QDir folder(arguments.value(1, QDir::homePath()));
  if (!folder.exists()) {
    qCritical("There is no folder %s", qUtf8Printable(folder.path()));
    return 2;
  }
  const int folderTab = window.addTab(new browser::Folder(loader, folder.absolutePath()), "Folder");
  if (arguments.size() > 1) window.setCurrentIndex(folderTab);
  window.setWindowTitle("Triptych browser");
  window.resize(1240, 630);
  window.show();
  return QApplication::exec();
}
