// Uses what version 0.3 added to the Qt adapter. NEVER EDIT THIS FILE: if it stops compiling or
// passing, a released program has been broken.

#include <triptych/qt/image_view.h>
#include <triptych/qt/item_images.h>
#include <triptych/qt/make_request.h>
#include <triptych/qt/network.h>
#include <triptych/qt/quick.h>
#include <triptych/qt/rich_text.h>
#include <triptych/triptych.h>

#include <QApplication>
#include <QListView>
#include <QNetworkAccessManager>
#include <QPainter>
#include <QQmlComponent>
#include <QQmlEngine>
#include <QTextEdit>

int main(int argc, char** argv) {
  using namespace triptych;
  const QApplication application(argc, argv);
  const auto fake = std::make_shared<FakeFetcher>();
  fake->set("fake:a", FetchResponse{encode(Bitmap(Size{16, 8})).value()});
  QNetworkAccessManager manager;
  ImageLoader loader(qt::withNetwork(manager, {.diskCacheBytes = 0, .fetchers = {{"fake", fake}}}));

  qt::ImageView view(static_cast<QWidget*>(nullptr));
  view.setLoader(loader);
  view.setFrameShape(QFrame::NoFrame);
  view.setPlaceholderIcon(QIcon());
  view.setErrorIcon(QIcon());
  view.setAdjustsToImage(true);
  view.setCrossfade(true);
  view.setSource(QUrl("fake:a"));
  view.show();
  while (view.status() != qt::ImageView::Status::Ready)
    QApplication::processEvents(QEventLoop::WaitForMoreEvents);
  if (!view.hasHeightForWidth() || view.heightForWidth(16) != 8 ||
      !view.minimumSizeHint().isValid())
    return 1;

  QListView list, files;
  qt::showImages(loader, files, Qt::UserRole, qt::allowLocal)->setColumn(1);
  qt::ItemImages* images =
      qt::showImages(loader, &list, Qt::UserRole,
                     [](const QUrl& url, const QModelIndex&) { return Request(url); });
  QImage canvas(1, 1, QImage::Format_RGB32);
  QPainter painter(&canvas);
  images->paintRequest(&painter, canvas.rect(), QModelIndex(), Request("fake:a"));
  images->state(QModelIndex(), Request("fake:a"));
  images->reload();
  const qt::ItemImageState state = images->state(QModelIndex());
  if (state.status != qt::ImageView::Status::Null || !state.imageSize.isEmpty() ||
      !state.errorString.isEmpty())
    return 2;

  QTextEdit edit;
  QTextDocument document;
  qt::showImages(loader, &edit);
  qt::showImages(loader, &document, [](const QUrl& url) { return Request(url); });

  QQmlEngine engine;
  qt::addQmlModule(loader, engine);
  QQmlComponent component(&engine);
  component.setData(R"(import QtQuick; import Triptych
    ImageView { focalPoint: Qt.point(0, 0); retainWhileLoading: true; mirrorVertically: true
                horizontalAlignment: Image.AlignLeft; verticalAlignment: Image.AlignTop
                autoTransform: true; mipmap: false; opacity: paintedWidth + paintedHeight })",
                    QUrl());
  return std::unique_ptr<QObject>(component.create()) ? 0 : 3;
}
