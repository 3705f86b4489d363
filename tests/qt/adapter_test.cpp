#include <QQmlComponent>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

using QtTest = QtFixture;

TEST_F(QtTest, AQImageSharesThePixelsAndKeepsThemAlive) {
  for (const PixelFormat format :
       {PixelFormat::Rgba, PixelFormat::Bgra, PixelFormat::RgbaPremultiplied,
        PixelFormat::BgraPremultiplied}) {
    auto bitmap = std::make_shared<Bitmap>(convert(solid({3, 2}, {255, 0, 0, 51}), format));
    const std::weak_ptr<Bitmap> watcher = bitmap;
    QImage image = qt::toQImage(std::move(bitmap));
    EXPECT_EQ(image.constBits(), watcher.lock()->pixels().data());
    EXPECT_EQ(image.pixelColor(2, 1).rgba(), qRgba(255, 0, 0, 51));
    image = {};
    EXPECT_TRUE(watcher.expired());
  }
}

TEST_F(QtTest, ALabelGetsItsLatestImageAtItsSizeInDevicePixels) {
  QLabel label;
  label.resize(16, 16);
  ASSERT_EQ(label.devicePixelRatio(), ratio);
  fake->hold(red);
  qt::load(loader(), red, &label);
  settleQt();
  qt::load(loader(), blue, &label);
  runUntil([&] { return !label.pixmap().isNull(); });
  EXPECT_EQ(label.pixmap().size(), QSize(16, 12) * ratio);
  EXPECT_EQ(label.pixmap().devicePixelRatio(), ratio);
  EXPECT_EQ(label.pixmap().toImage().pixel(0, 0), qRgb(0, 0, 255));
  EXPECT_EQ(loader().stats().cancellations, 1);
}

TEST_F(QtTest, ACallbackRunsOnTheGuiThreadUnlessItsContextDies) {
  fake->hold(red);
  {
    QObject context;
    QLabel label;
    qt::load(loader(), red, &context, [](const Result<Image>&) { ADD_FAILURE(); });
    qt::load(loader(), red, &label);
    settleQt();
  }
  EXPECT_EQ(loader().stats().cancellations, 2);
  std::thread::id calledOn;
  qt::load(loader(), blue, &application,
           [&](const Result<Image>&) { calledOn = std::this_thread::get_id(); });
  runUntil([&] { return calledOn != std::thread::id(); });
  EXPECT_EQ(calledOn, std::this_thread::get_id());
}

TEST_F(QtTest, QmlImagesLoadFailAndCancel) {
  constexpr int kReady = 1;
  constexpr int kError = 3;
  QQmlEngine engine;
  engine.addImageProvider("triptych", qt::makeImageProvider(loader()));
  const auto show = [&](const std::string& url) {
    QQmlComponent component(&engine);
    component.setData(concat("import QtQuick\nImage { cache: false; sourceSize.width: 16; source: "
                             "'image://triptych/' + encodeURIComponent('",
                             url, "') }")
                          .c_str(),
                      {});
    std::unique_ptr<QObject> image(component.create());
    if (!image) throw std::runtime_error(component.errorString().toStdString());
    return image;
  };
  const auto settled = [&](const std::string& url) {
    std::unique_ptr<QObject> image = show(url);
    runUntil([&] {
      return image->property("status").toInt() == kReady ||
             image->property("status").toInt() == kError;
    });
    return image;
  };

  fake->hold(blue);
  std::unique_ptr<QObject> abandoned = show(blue);
  fake->waitForRequests(1);
  abandoned.reset();
  const std::string awkward = fakeImage("a%2Fb?c=d&e", kRed);
  for (int round = 0; round < 2; ++round) {
    const std::unique_ptr<QObject> image = settled(awkward);
    EXPECT_EQ(image->property("status").toInt(), kReady);
    EXPECT_DOUBLE_EQ(
        image->property("implicitWidth").toDouble() / image->property("implicitHeight").toDouble(),
        4.0 / 3);
  }
  EXPECT_EQ(settled("fake:missing")->property("status").toInt(), kError);
  EXPECT_EQ(loader().stats().memoryHits, 1);
  EXPECT_EQ(loader().stats().cancellations, 1);
  // Qt frees the abandoned request only on returning to an event loop, and none is running.
  QCoreApplication::sendPostedEvents(nullptr, QEvent::DeferredDelete);
}

}  // namespace
}  // namespace triptych::test
