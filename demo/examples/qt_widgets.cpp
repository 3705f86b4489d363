// qt-widgets URL...: a list of thumbnails, and the chosen picture beside it.

#include <triptych/qt.h>
#include <triptych/triptych.h>

#include <QApplication>
#include <QListWidget>
#include <QSplitter>

int main(int argc, char** argv) {
  const QApplication application(argc, argv);
  triptych::ImageLoader loader({.appName = "org.example.Widgets"});

  QSplitter window;
  auto* list = new QListWidget(&window);
  auto* picture = new triptych::qt::ImageView(loader, &window);

  for (const QString& url : QApplication::arguments().sliced(1))
    (new QListWidgetItem(QUrl(url).fileName(), list))->setData(Qt::UserRole, url);
  list->setIconSize({96, 96});
  triptych::qt::showImages(loader, list, Qt::UserRole);

  QObject::connect(list, &QListWidget::currentItemChanged, picture, [=](QListWidgetItem* item) {
    picture->setSource(item != nullptr ? item->data(Qt::UserRole).toString() : QString());
  });
  list->setCurrentRow(0);

  window.resize(800, 600);
  window.setSizes({250, 550});
  window.show();
  return QApplication::exec();
}
