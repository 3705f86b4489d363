#include <QDir>
#include <QQmlComponent>
#include <QQuickItem>
#include <QQuickWindow>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

class QuickTest : public QtFixture {
 protected:
  /// `body` goes in a window of 200 by 200. Returns the item that is named "it".
  QQuickItem& show(const std::string& body) {
    qt::addQmlModule(loader(), engine);
    if (engine.imageProvider("triptych") == nullptr)
      engine.addImageProvider("triptych", qt::makeImageProvider(loader()));
    QQmlComponent component(&engine);
    component.setData(concat("import QtQuick\nimport QtQuick.Layouts\nimport Triptych\n",
                             "Window { width: 200; height: 200; color: 'white'\n",
                             body.starts_with("visible") ? "" : "visible: true\n", body, '}')
                          .c_str(),
                      QUrl::fromLocalFile(toQString(scratch / "main.qml")));
    window.reset(qobject_cast<QQuickWindow*>(component.create()));
    if (!window) throw std::runtime_error(component.errorString().toStdString());
    return *window->findChild<QQuickItem*>("it");
  }

  QQuickItem& showView(const std::string& properties) {
    return show("ImageView { objectName: 'it'; fadeDuration: 0; " + properties + '}');
  }
  static QQuickItem& settled(QQuickItem& item) {
    runUntil([&] { return item.property("status").toInt() != kLoading; });
    return item;
  }
  QRgb colorOf(qreal across = 0.5, qreal down = 0.5) {
    return colorAt(window->grabWindow(), across, down);
  }
  bool hasLoaded(const std::string& url, int side, Fit fit) {
    return loader()
        .cache()
        .peek(Request(url)
                  .size(side * ratio, side * ratio)
                  .fit(fit)
                  .pixelFormat(PixelFormat::BgraPremultiplied))
        .has_value();
  }

  static constexpr int kReady = 1, kLoading = 2, kError = 3;
  QQmlEngine engine;
  std::unique_ptr<QQuickWindow> window;
};

TEST_F(QuickTest, CroppingDecodesAtTheItemsSizeInDevicePixels) {
  QQuickItem& item =
      settled(showView("anchors.fill: parent; source: 'fake:panorama'; fillMode: "
                       "Image.PreserveAspectCrop; radius: 40;"
                       "property bool done: status === Image.Ready && status === ImageView.Ready"));
  EXPECT_TRUE(item.property("done").toBool());
  EXPECT_TRUE(hasLoaded(panorama, 200, Fit::Cover));
  EXPECT_EQ(loader().stats().decodes, 1);
  EXPECT_EQ(item.property("progress"), 1.0);
  EXPECT_EQ(item.property("sourceSize"), QSize(2400, 600));
  EXPECT_EQ(item.property("paintedWidth"), 800.0);
  EXPECT_EQ(colorOf(0.05, 0.5), kQtGreen);
  EXPECT_EQ(colorOf(0.01, 0.01), 0xffffffff);
}

TEST_F(QuickTest, TheProviderCropsWhenAsked) {
  QQuickItem& item = show(
      "Image { objectName: 'it'; anchors.fill: parent; sourceSize: Qt.size(200, 200); cache: false "
      "}");
  // Only once the item has a window and its pixel ratio. Otherwise Qt asks twice.
  colorOf();
  item.setProperty("source", QUrl("image://triptych/crop/fake%3Apanorama"));
  EXPECT_EQ(settled(item).property("status").toInt(), kReady);
  EXPECT_TRUE(hasLoaded(panorama, 200, Fit::Cover));
  EXPECT_EQ(colorOf(0.05, 0.05), kQtGreen);
  // Qt's software renderer frees a texture only in a later frame, and never with its window.
  item.setProperty("source", QUrl());
  settleQt();
  EXPECT_EQ(colorOf(), 0xffffffff);
  settleQt();
}

TEST_F(QuickTest, ASideThatIsNotGivenFollowsTheImage) {
  EXPECT_EQ(settled(showView("source: 'fake:red'")).size(), QSizeF(64, 48));
  EXPECT_EQ(
      settled(showView("source: 'fake:panorama'; width: 100; fillMode: Image.PreserveAspectFit"))
          .size(),
      QSizeF(100, 25));
  EXPECT_EQ(settled(showView("source: 'fake:panorama'; sourceSize.height: 10")).size(),
            QSizeF(40, 10));
  QQuickItem& laidOut =
      settled(show("RowLayout { ImageView { objectName: 'it'; source: 'fake:blue' } }"));
  runUntil([&] { return laidOut.size() == QSizeF(64, 48); });
}

TEST_F(QuickTest, InALayoutItLoadsOnceAtTheSizeThatItIsGiven) {
  settled(
      show("RowLayout { anchors.fill: parent; ImageView { objectName: 'it'; source: 'fake:square';"
           "Layout.fillWidth: true; Layout.fillHeight: true } }"));
  EXPECT_TRUE(hasLoaded(square, 200, Fit::Fill));
  EXPECT_EQ(loader().stats().decodes, 1);
  window->resize(400, 400);
  runUntil([&] { return loader().stats().decodes == 2; });
}

TEST_F(QuickTest, StandInsFallbacksAndLocalFiles) {
  writeFile(scratch / "green.png", solidPng(kGreen));
  writeFile(scratch / "blue.png", solidPng(kBlue));
  fake->hold("fake:missing");
  QQuickItem& item = showView(
      "anchors.fill: parent; source: 'fake:missing'; placeholder: 'green.png'; errorImage: "
      "'blue.png'");
  runUntil([&] { return colorOf() == kQtGreen; });
  fake->release("fake:missing");
  EXPECT_EQ(settled(item).property("status"), kError);
  EXPECT_EQ(colorOf(), kQtBlue);
  item.setProperty("source", "green.png");
  EXPECT_THAT(settled(item).property("errorString").toString().toStdString(),
              HasSubstr("\"file\""));
  item.setProperty("fallbackSource", "fake:red");
  EXPECT_EQ(settled(item).property("status"), kReady);
  EXPECT_EQ(colorOf(), kQtRed);
  item.setProperty("fallbackSource", "");
  item.setProperty("allowLocal", true);
  item.setProperty("placeholder", "");
  runUntil([&] { return colorOf() == kQtGreen; });
}

TEST_F(QuickTest, HiddenItLoadsAfterWhatIsShownAndShownItPlays) {
  options.http.maxDownloads = 1;
  options.diskCacheBytes = 0;
  animation();
  loader().pause();
  QQuickItem& item = show(
      "Item { visible: false; ImageView { width: 9; height: 9; source: 'fake:blue' }"
      "  ImageView { objectName: 'it'; width: 200; height: 200; source: 'fake:frames' } }"
      "ImageView { y: 900; source: 'fake:square' } ImageView { width: 9; height: 9; source: "
      "'fake:red' }");
  colorOf();
  loader().resume();
  settled(item);
  EXPECT_EQ(fake->requests().front().url, red);
  item.parentItem()->setVisible(true);
  runUntil([&] { return qRed(colorOf()) >= 2 && qRed(colorOf()) < 255; });
}

TEST_F(QuickTest, ItLoadsByItsSizeOnScreenAndNeverEnlargesALargeBitmap) {
  QQuickItem& item = settled(
      show("Item { anchors.fill: parent; ImageView { objectName: 'it'; width: 100; height: 100;"
           "source: 'fake:square' } }"));
  EXPECT_TRUE(hasLoaded(square, 100, Fit::Fill));
  item.parentItem()->setScale(4);
  runUntil([&] { return loader().stats().successes() == 2; });
  EXPECT_GE(loader().cache().usage(Tier::Memory).bytes, 400 * 400 * 4 * ratio * ratio);

  loader().cache().clear().value();
  for (const char* look : {"", "radius: 9", "fillMode: Image.PreserveAspectCrop"}) {
    settled(showView(concat("source: 'fake:red'; width: 8000; height: 6000; ", look)));
    EXPECT_EQ(colorOf(), kQtRed);
  }
  EXPECT_LT(loader().cache().usage(Tier::Memory).bytes, 100'000);
}

TEST_F(QuickTest, AnAnimationThatCannotBeSeenLetsTheWindowRest) {
  const std::string url = animation();
  QLabel witness;
  witness.resize(50, 50);
  witness.show();
  qt::load(loader(), url, &witness);
  const auto waitForFrames = [&](int count) {
    for (int frame = 0; frame < count; ++frame) {
      const qint64 key = witness.pixmap().cacheKey();
      runUntil([&] { return witness.pixmap().cacheKey() != key; });
    }
  };
  const std::string view =
      "ImageView { width: 200; height: 200; fadeDuration: 0; source: 'fake:frames' }";
  for (const std::string& body :
       {concat("Flickable { contentHeight: 5000; contentY: away ? 4000 : 0; ", view),
        concat("Item { opacity: away ? 0 : 1; ", view), concat("Item { visible: !away; ", view),
        concat("Item { Item { clip: true; width: 200; height: parent.away ? 0 : 200; ", view, '}'),
        concat("ListView { reuseItems: true; model: ListModel { id: rows; ListElement { n: 1 } }"
               "onAwayChanged: away ? rows.remove(0) : rows.append({n: 1}); delegate: ",
               view)}) {
    SCOPED_TRACE(body);
    QQuickItem& item =
        show(body + "\nobjectName: 'it'; anchors.fill: parent; property bool away }");
    int drawn = 0;
    QObject context;
    QObject::connect(window.get(), &QQuickWindow::afterAnimating, &context, [&] { ++drawn; });
    runUntil([&] { return drawn > 4; });
    item.setProperty("away", true);
    // It rests once the witness has gone on for two frames with none drawn here.
    do {
      drawn = 0;
      waitForFrames(2);
    } while (drawn > 0);
    item.setProperty("away", false);
    runUntil([&] { return drawn > 4; });
  }
}

TEST_F(QuickTest, ThePropertiesOfAPaintedItemStillWork) {
  settled(
      showView("anchors.fill: parent; source: 'fake:photo'; fillMode: Image.PreserveAspectFit;"
               "fillColor: 'blue'; renderTarget: ImageView.FramebufferObject; contentsScale: 1"));
  EXPECT_EQ(colorOf(0.5, 0.1), kQtBlue);
  EXPECT_EQ(colorOf(), kQtRed);
}

TEST_F(QuickTest, ItCanKeepItsPictureUntilTheNextAndCutRoundAFocalPoint) {
  QQuickItem& item =
      settled(showView("anchors.fill: parent; source: 'fake:panorama'; retainWhileLoading: true;"
                       "fillMode: Image.PreserveAspectCrop; focalPoint: Qt.point(0.375, 0.5)"));
  fake->hold(red);
  item.setProperty("source", QString::fromStdString(red));
  EXPECT_EQ(colorOf(0.45), kQtBlue);
  EXPECT_EQ(colorOf(0.55), kQtGreen);
  fake->release(red);
  settled(item);
  EXPECT_EQ(colorOf(), kQtRed);
}

TEST_F(QuickTest, EnginesWithAndWithoutTheModulesFilesUseTheProgramsLoader) {
  const QDir programs(QCoreApplication::applicationDirPath());
  for (const bool hasFiles : {false, true, false}) {
    QQmlEngine other;
    if (hasFiles) other.addImportPath(programs.filePath("../qml"));
    qt::addQmlModule(loader(), other);
    QQmlComponent component(&other);
    component.setData("import Triptych 1.0\nImageView { source: 'fake:red' }", {});
    const std::unique_ptr<QQuickItem> item(qobject_cast<QQuickItem*>(component.create()));
    ASSERT_TRUE(item) << component.errorString().toStdString();
    EXPECT_EQ(settled(*item).property("status"), kReady);
  }
}

TEST_F(QuickTest, PanningTheFocalPointLoadsThePictureWholeOnce) {
  QQuickItem& item = settled(showView(
      "anchors.fill: parent; source: 'fake:panorama'; fillMode: Image.PreserveAspectCrop"));
  for (const qreal across : {0.1, 0.5, 0.9, 0.45, 0.2}) {
    item.setProperty("focalPoint", QPointF(across, 0.5));
    runUntil([&] { return colorOf() == (std::abs(across - 0.5) < 0.1 ? kQtGreen : kQtBlue); });
    EXPECT_EQ(item.property("status"), kReady);
  }
  EXPECT_EQ(loader().stats().decodes, 2);
}

// Each is shown once with Qt's Image, from a file, and once with ours.
constexpr const char* kLayouts[] = {
    "IT }",
    "IT; width: 100 }",
    "IT; height: 50 }",
    "IT; anchors.fill: parent; mirror: true }",
    "IT; anchors.fill: parent; mirrorVertically: true; mipmap: true; autoTransform: true }",
    "IT; anchors.centerIn: parent }",
    "IT; FIT; width: 100 }",
    "IT; FIT; height: 30 }",
    "IT; FIT; width: 600 }",
    "IT; FIT; anchors.fill: parent; verticalAlignment: Image.AlignBottom }",
    "IT; FIT; width: 200; height: 20; horizontalAlignment: Image.AlignLeft }",
    "IT; CROP; anchors.fill: parent; horizontalAlignment: Image.AlignRight }",
    "IT; CROP; width: 200; height: 20; verticalAlignment: Image.AlignTop }",
    "IT; CROP; width: 100 }",
    "IT; sourceSize: '100x100' }",
    "IT; sourceSize: '900x900'; anchors.fill: parent }",
    "IT; sourceSize.width: 120 }",
    "IT; FIT; sourceSize: '100x100' }",
    "IT; FIT; sourceSize.height: 250; width: 200 }",
    "IT; CROP; sourceSize: '100x100' }",
    "IT; CROP; sourceSize: '200x200'; width: 200; height: 50 }",
    "IT; CROP; width: 120; height: 120; sourceSize: Qt.size(width, height) }",
    "IT; width: 100; height: 100; visible: status === Image.Ready }",
    "IT; width: 100; height: 100; opacity: status === Image.Ready ? 1 : 0 }",
    "Item { visible: it.status === Image.Ready; IT; width: 100; height: 100 } }",
    "visible: it.status === Image.Ready; IT }",
    "IT; FIT; width: Math.min(implicitWidth, 150) }",
    "IT; width: implicitWidth / 4; height: implicitHeight / 4 }",
    "IT; width: sourceSize.width / 2; height: sourceSize.height / 2 }",
    "IT; width: 150; height: implicitWidth > 0 ? width * implicitHeight / implicitWidth : 0 }",
    ("Item { width: it.implicitWidth / 2; height: it.implicitHeight / 2; IT; anchors.fill: parent "
     "} "
     "}"),
    "IT; anchors.fill: parent; scale: 4 }",
    "IT; scale: 0.25; transformOrigin: Item.TopLeft }",
    "IT; anchors.fill: parent; rotation: 90 }",
    "Column { Item { width: 1; height: 20 } IT } }",
    "RowLayout { IT } }",
    ("RowLayout { anchors.fill: parent; IT; FIT; Layout.fillWidth: true; Layout.fillHeight: true } "
     "}"),
    ("RowLayout { width: 200; IT; Layout.preferredWidth: 40; Layout.preferredHeight: 40 }"
     "  Item { Layout.fillWidth: true } }"),
    "ColumnLayout { width: 160; IT; FIT; Layout.fillWidth: true; Layout.maximumHeight: 90 } }",
    "ColumnLayout { IT; visible: status === Image.Ready; Layout.maximumWidth: 120 } }",
    "Flickable { anchors.fill: parent;  contentWidth: it.width; IT } }",
    ("IT; anchors.fill: parent; visible: false }"
     "  ShaderEffectSource { anchors.fill: parent; sourceItem: it }"),
    ("IT; anchors.fill: parent }"
     "  ShaderEffectSource { anchors.fill: parent; sourceItem: it; hideSource: true }"),
    "IT; visible: false } ShaderEffect { anchors.fill: parent; property var source: it }",
    "IT; FIT; anchors.fill: parent; layer.enabled: true; layer.effect: ShaderEffect {} }",
};

TEST_F(QuickTest, EveryLayoutThatWorksWithImageLooksTheSame) {
  const Bitmap picture = paint({400, 200}, [](int x, int y) {
    if (y < 60) return kGreen;
    return x < 250 ? kRed : kBlue;
  });
  writeFile(scratch / "picture.png", encoded(picture));
  int count = 0;
  for (const char* layout : kLayouts) {
    SCOPED_TRACE(layout);
    if (QString(layout).contains("ShaderEffect") && QQuickWindow::sceneGraphBackend() == "software")
      continue;
    const auto play = [&](const std::string& type, const std::string& source) {
      const QString opening = QString::fromStdString(
          concat(type, " id: it; objectName: 'it'; source: '", source, '\''));
      QString body = QString(layout).replace("FIT", "fillMode: Image.PreserveAspectFit");
      body.replace("CROP", "fillMode: Image.PreserveAspectCrop").replace("IT", opening);
      QQuickItem& item = settled(show(body.toStdString()));
      colorOf();
      settleQt();
      const QImage look = window->grabWindow();
      const auto figures = std::tuple(item.size().toSize(), item.property("paintedWidth").toInt(),
                                      item.property("paintedHeight").toInt());
      item.setProperty("source", QUrl());
      colorOf();
      settleQt();
      return std::pair(look, figures);
    };
    const auto [theirs, theirFigures] = play("Image { asynchronous: true;", "picture.png");
    const auto [ours, ourFigures] =
        play("ImageView { fadeDuration: 0;", served(concat(++count), picture));
    EXPECT_EQ(ourFigures, theirFigures);
    int different = 0, colored = 0;
    for (int y = 0; y < theirs.height(); ++y) {
      for (int x = 0; x < theirs.width(); ++x) {
        const QRgb a = theirs.pixel(x, y), b = ours.pixel(x, y);
        colored += static_cast<int>(a != 0xffffffff);
        different +=
            static_cast<int>(std::abs(qRed(a) - qRed(b)) + std::abs(qGreen(a) - qGreen(b)) > 160);
      }
    }
    EXPECT_GT(colored, 0);
    EXPECT_LE(different, colored / 25);
  }
}

}  // namespace
}  // namespace triptych::test
