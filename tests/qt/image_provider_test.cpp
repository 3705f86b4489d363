#include <QQmlComponent>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

using ImageProviderTest = QtFixture;

TEST_F(ImageProviderTest, QmlImagesLoadFailAndCancel) {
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
