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

}  // namespace
}  // namespace triptych::test
