// qt-quick URL...: a grid of thumbnails in QML.

#include <triptych/qt.h>
#include <triptych/triptych.h>

#include <QGuiApplication>
#include <QQmlApplicationEngine>

constexpr char kWindow[] = R"(
import QtQuick
import Triptych

Window {
    id: window
    required property var urls
    width: 800; height: 600; visible: true

    GridView {
        anchors.fill: parent
        cellWidth: 200; cellHeight: 200
        model: window.urls
        delegate: ImageView {
            required property string modelData
            source: modelData
            width: 192; height: 192; radius: 12
            fillMode: Image.PreserveAspectCrop
        }
    }
})";

int main(int argc, char** argv) {
  const QGuiApplication application(argc, argv);
  triptych::ImageLoader loader({.appName = "org.example.Quick"});

  QQmlApplicationEngine engine;
  triptych::qt::addQmlModule(loader, engine);
  engine.setInitialProperties({{"urls", QGuiApplication::arguments().sliced(1)}});
  engine.loadData(kWindow);
  return engine.rootObjects().isEmpty() ? 1 : QGuiApplication::exec();
}
