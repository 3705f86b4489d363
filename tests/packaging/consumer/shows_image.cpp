// Built as KDE's programs are, and without RTTI, which classes of its own then lack.

#include <triptych/qt.h>

#include <QApplication>
#include <QComboBox>
#include <QNetworkAccessManager>
#include <QNetworkProxy>
#include <QStyledItemDelegate>
#include <QTextBrowser>

namespace {

template <class Base>
struct Own : Base {
  using Base::Base;
};

}  // namespace

int main(int argc, char** argv) {
  using triptych::qt::ImageView;
  const QApplication application(argc, argv);
  QNetworkAccessManager manager;
  manager.setProxy(QNetworkProxy::NoProxy);
  triptych::ImageLoader loader(triptych::qt::withNetwork(manager, {.diskCacheBytes = 0}));
  const QString url = QApplication::arguments().value(1);

  QLabel label;
  QTextBrowser browser;
  Own<QComboBox> combo;
  const Own<QObject> children[] = {Own<QObject>(&label), Own<QObject>(&browser),
                                   Own<QObject>(combo.view())};
  combo.setItemDelegate(new Own<QStyledItemDelegate>(&combo));
  triptych::qt::load(loader, url, &label);
  triptych::qt::showImages(loader, &browser);
  triptych::qt::showImages(loader, combo.view(), Qt::UserRole);

  ImageView view(loader);
  view.setSource(url);
  QObject::connect(&view, &ImageView::statusChanged, [](ImageView::Status status) {
    QApplication::exit(status == ImageView::Status::Ready ? 0 : 1);
  });
  view.show();
  return QApplication::exec();
}
