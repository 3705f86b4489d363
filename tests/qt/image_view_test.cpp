#include <QAccessible>
#include <QBoxLayout>
#include <QStringBuilder>
#include <set>

#include "tests/qt/qt_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

using Status = qt::ImageView::Status;

class ImageViewTest : public QtFixture {
 protected:
  qt::ImageView& makeView(QSize size = {200, 200}) {
    auto* view = new qt::ImageView(loader());
    view->setFadeDuration(0ms);
    (new QVBoxLayout(&window))->addWidget(view);
    window.layout()->setContentsMargins({});
    window.setPalette(QColor(Qt::white));
    window.resize(size);
    QObject::connect(view, &qt::ImageView::statusChanged,
                     [this](Status status) { heard.push_back(status); });
    return *view;
  }

  void showAndWait(qt::ImageView& view, const Request& request) {
    view.setSource(request);
    window.show();
    runUntil([&] { return heard.back() != Status::Loading; });
  }

  std::vector<Status> heard;
  QWidget window;
};

TEST_F(ImageViewTest, LoadsOnceItIsLaidOutAtItsSizeInDevicePixels) {
  qt::ImageView& view = makeView();
  qint64 total = 0;
  QObject::connect(&view, &qt::ImageView::progressChanged, [&](qint64, qint64 of) { total = of; });
  view.setSource(QUrl("fake:square"));
  settleQt();
  EXPECT_EQ(loader().stats().requests, 0);
  window.show();
  runUntil([&] { return heard.size() == 2; });
  EXPECT_THAT(heard, ElementsAre(Status::Loading, Status::Ready));
  EXPECT_EQ(view.image().size(), QSize(200, 200) * ratio);
  EXPECT_EQ(loader().stats().decodes, 1);
  EXPECT_GT(total, 0);
  EXPECT_EQ(colorAt(view, 0, 0), kQtRed);
  EXPECT_EQ(window.size(), QSize(200, 200));
  view.setSource(QUrl());
  EXPECT_EQ(view.status(), Status::Null);
  EXPECT_NE(colorAt(view), kQtRed);
}

TEST_F(ImageViewTest, LoadsAgainWhenItGrowsAndIsNeverBlank) {
  qt::ImageView& view = makeView({100, 100});
  view.setPlaceholder(filled(kQtGreen));
  showAndWait(view, square);
  window.resize(300, 300);
  runUntil([&] {
    EXPECT_EQ(colorAt(view), kQtRed);
    return view.image().width() >= 300 * ratio;
  });
  EXPECT_THAT(heard, ElementsAre(Status::Loading, Status::Ready));
}

TEST_F(ImageViewTest, FitsCoversAndRoundsItsCorners) {
  qt::ImageView& view = makeView();
  showAndWait(view, panorama);
  EXPECT_EQ(colorAt(view, 0.1, 0.5), kQtBlue);
  EXPECT_NE(colorAt(view, 0.5, 0.1), kQtGreen);
  view.setFit(Fit::Cover);
  runUntil([&] { return view.image().height() >= 200 * ratio; });
  EXPECT_EQ(colorAt(view, 0.05, 0.05), kQtGreen);
  view.setCornerRadius(999);
  EXPECT_NE(colorAt(view, 0.05, 0.05), kQtGreen);
  EXPECT_EQ(colorAt(view, 0.5, 0.05), kQtGreen);
}

TEST_F(ImageViewTest, ShowsThePlaceholderAndThenTheErrorImage) {
  qt::ImageView& view = makeView();
  view.setPlaceholder(filled(kQtGreen, {8, 2}));
  view.setErrorImage(filled(kQtBlue));
  fake->hold("fake:missing");
  view.setSource(QString("fake:missing"));
  window.show();
  EXPECT_EQ(colorAt(view, 0.02, 0.02), kQtGreen);
  fake->release("fake:missing");
  runUntil([&] { return view.status() == Status::Error; });
  EXPECT_EQ(colorAt(view), kQtBlue);
  EXPECT_THAT(view.errorString().toStdString(), HasSubstr("404"));
}

TEST_F(ImageViewTest, FadesInUnlessItIsAMemoryHitWhichIsInTheFirstPaint) {
  qt::ImageView& view = makeView();
  view.setFadeDuration(1h);
  showAndWait(view, square);
  EXPECT_NE(colorAt(view), kQtRed);
  view.setSource(QUrl());
  view.setSource("fake:square");
  EXPECT_EQ(colorAt(view), kQtRed);
  view.setFadeDuration(20ms);
  view.setSource(blue);
  runUntil([&] { return colorAt(view) == kQtBlue; });
}

TEST_F(ImageViewTest, AThumbnailOpensIntoTheFullPictureWithNoBlank) {
  get(Request(square).size(20, 20).pixelFormat(PixelFormat::BgraPremultiplied));
  loader().pause();
  qt::ImageView& view = makeView();
  view.setSource(square);
  window.show();
  EXPECT_EQ(colorAt(view), kQtRed);
  EXPECT_EQ(view.status(), Status::Loading);
}

TEST_F(ImageViewTest, ShowsWhatThereIsOfASlowDownloadUnasked) {
  const std::string file = makeJpeg(solid({256, 256}, kRed), {.progressive = true});
  const ScriptedServer server([&](const Conversation& talk) {
    talk.respondInPart(file, file.rfind("\xff\xda") + 11);
    talk.stall();
  });
  qt::ImageView& view = makeView();
  view.setSource(server.url());
  window.show();
  runUntil([&] { return qRed(colorAt(view)) - qGreen(colorAt(view)) > 200; });
  EXPECT_EQ(view.status(), Status::Loading);
}

TEST_F(ImageViewTest, TakesTheImagesShapeAsSoonAsItsHeaderHasCome) {
  const std::string file = makeJpeg(solid({600, 200}, kRed));
  const ScriptedServer server([&](const Conversation& talk) {
    talk.respondInPart(file, file.size() - 100);
    talk.stall();
  });
  qt::ImageView& view = makeView({300, 400});
  static_cast<QVBoxLayout*>(window.layout())->addStretch(1);
  view.setAdjustsToImage(true);
  view.setSource(server.url());
  window.show();
  runUntil([&] { return view.size() == QSize(300, 100); });
  EXPECT_EQ(view.status(), Status::Loading);
  showAndWait(view, square);
  runUntil([&] { return view.size() == QSize(300, 300); });
  showAndWait(view, Request(panorama).size(200, 200));
  EXPECT_EQ(view.sizeHint(), QSize(200, 50));
}

TEST_F(ImageViewTest, ACrossfadeKeepsTheOldPictureUntilTheNewOneIsReadyOrFails) {
  qt::ImageView& view = makeView();
  view.setCrossfade(true);
  view.setPlaceholder(filled(kQtGreen));
  showAndWait(view, red);
  fake->hold(blue);
  view.setSource(Request(blue).placeholder(filled(kQtGreen)));
  settleQt();
  EXPECT_EQ(view.status(), Status::Loading);
  EXPECT_EQ(colorAt(view), kQtRed);
  view.setFadeDuration(1h);
  fake->release(blue);
  runUntil([&] { return view.status() == Status::Ready; });
  EXPECT_GT(qRed(colorAt(view)), 240);
  view.setFadeDuration(20ms);
  showAndWait(view, square);
  runUntil([&] { return colorAt(view) == kQtRed; });
  showAndWait(view, "fake:missing");
  EXPECT_EQ(countOf(kQtRed, view), 0);
}

TEST_F(ImageViewTest, CoverKeepsTheFocalPointAtEverySize) {
  qt::ImageView& view = makeView({100, 100});
  // The left edge of the green quarter.
  showAndWait(view, Request(panorama).fit(Fit::Cover).focalPoint(0.375, 0.5));
  for (const int side : {100, 300}) {
    window.resize(side, side);
    runUntil([&] { return view.image().height() >= side * ratio; });
    EXPECT_EQ(colorAt(view, 0.45), kQtBlue);
    EXPECT_EQ(colorAt(view, 0.55), kQtGreen);
  }
}

TEST_F(ImageViewTest, AnIconIsNotEnlarged) {
  qt::ImageView& view = makeView();
  view.setPlaceholderIcon(QPixmap::fromImage(filled(kQtGreen, {20, 20})));
  view.setErrorIcon(QPixmap::fromImage(filled(kQtBlue, {500, 500})));
  window.show();
  EXPECT_EQ(countOf(kQtGreen, view), 20 * 20);
  showAndWait(view, "fake:missing");
  EXPECT_EQ(countOf(kQtBlue, view), 64 * 64);
}

TEST_F(ImageViewTest, ItLooksAsALabelDoesUnderAStyleSheetAndWhenDisabled) {
  qt::ImageView& view = makeView({400, 100});
  auto* label = new QLabel;
  window.layout()->addWidget(label);
  label->setPixmap(QPixmap::fromImage(filled(kQtRed, {80, 80})));
  for (QWidget* one : std::initializer_list<QWidget*>{&view, label}) {
    one->setStyleSheet("background: #00ff00; border: 4px solid #0000ff; padding: 6px");
    one->setFixedSize(100, 100);
  }
  showAndWait(view, square);
  EXPECT_EQ(countOf(kQtRed, view), 80 * 80);
  EXPECT_EQ(view.grab().toImage(), label->grab().toImage());
  window.setEnabled(false);
  EXPECT_EQ(countOf(kQtRed, view), 0);
  EXPECT_EQ(view.grab().toImage(), label->grab().toImage());
  EXPECT_EQ(QAccessible::queryAccessibleInterface(&view)->role(), QAccessible::Graphic);
}

TEST_F(ImageViewTest, MadeAsDesignerDoesItSaysThatItNeedsALoader) {
  qt::ImageView view(&window);
  view.setSource(red);
  window.show();
  runUntil([&] { return view.status() == Status::Error; });
  EXPECT_THAT(view.errorString().toStdString(), HasSubstr("setLoader"));
  view.setLoader(loader());
  runUntil([&] { return view.status() == Status::Ready; });
}

TEST_F(ImageViewTest, AReloadDownloadsOnceHoweverItIsResized) {
  qt::ImageView& view = makeView({100, 100});
  for (const CachePolicy policy : {CachePolicy::Reload, CachePolicy::Revalidate}) {
    const std::size_t before = fake->requests().size();
    window.resize(100, 100);
    showAndWait(view, Request(square).cachePolicy(policy));
    for (const int side : {200, 400}) {
      window.resize(side, side);
      runUntil([&] { return view.image().width() >= side * ratio; });
    }
    EXPECT_THAT(fake->requests(), SizeIs(before + 1));
  }
}

TEST_F(ImageViewTest, AFailureIsTriedAgainWhenTheNetworkIsBack) {
  options.http.maxRetries = 0;
  fake->set(red, Error{ErrorKind::Network, "offline"});
  qt::ImageView& view = makeView();
  showAndWait(view, red);
  fakeImage("red", kRed);
  if (!sayThatTheNetworkIsBack()) GTEST_SKIP() << "this Qt cannot watch the network";
  runUntil([&] { return view.status() == Status::Ready; });
  sayThatTheNetworkIsBack();
  EXPECT_THAT(heard, ElementsAre(Status::Loading, Status::Error, Status::Loading, Status::Ready));
}

TEST_F(ImageViewTest, HiddenItCancelsAndShownItGoesOn) {
  qt::ImageView& view = makeView();
  fake->hold(square);
  view.setSource(square);
  window.show();
  settleQt();
  fake->waitForRequests(1);
  window.hide();
  EXPECT_EQ(loader().stats().cancellations, 1);
  fake->release(square);
  window.show();
  runUntil([&] { return view.status() == Status::Ready; });
}

TEST_F(ImageViewTest, AnAnimationPlaysOnlyWhileItIsShown) {
  const std::string url = animation();
  qt::ImageView& hidden = makeView();
  showAndWait(hidden, url);
  runUntil([&] { return qRed(colorAt(hidden)) >= 1; });
  window.hide();
  const QRgb stoppedAt = colorAt(hidden);
  qt::ImageView other(loader());
  other.setFadeDuration(0ms);
  other.resize(50, 50);
  other.setSource(url);
  other.show();
  runUntil([&] { return other.status() == Status::Ready && qRed(colorAt(other)) >= 3; });
  EXPECT_EQ(colorAt(hidden), stoppedAt);
}

TEST_F(ImageViewTest, ASlotMayDeleteItOrGiveItAnotherSource) {
  qt::ImageView* view = &makeView();
  QObject::connect(view, &qt::ImageView::statusChanged, [&](Status status) {
    if (status == Status::Error) view->setSource(red);
    if (status == Status::Ready) delete std::exchange(view, nullptr);
  });
  view->setSource("fake:missing");
  window.show();
  runUntil([&] { return view == nullptr; });
  EXPECT_EQ(loader().stats().successes(), 1);
}

TEST_F(ImageViewTest, QtsTypesAreRequestsAndOnlyAllowLocalReachesAFile) {
  EXPECT_EQ(get(QUrl("fake:red")), "network RRRR");
  EXPECT_EQ(get(QString("fake:") % "red"), "memory RRRR");
  const QString path = toQString(scratch.path()) + "/ä b.png";
  writeFile(path.toStdU16String(), solidPng(kBlue));
  EXPECT_EQ(get(QUrl::fromLocalFile(path)), "invalid_url");
  EXPECT_EQ(get(qt::allowLocal(QUrl::fromLocalFile(path))), "local BBBB");
  EXPECT_EQ(get(qt::allowLocal(path)), "memory BBBB");
  const QString resource = ":/qt-project.org/styles/commonstyle/images/up-16.png";
  EXPECT_EQ(loader().get(qt::allowLocal(resource))->bitmap->width(), 16);
  EXPECT_EQ(loader().get(qt::allowLocal(QUrl("qrc" + resource)))->source, Source::Memory);
  EXPECT_THAT(loader().get(qt::allowLocal(QUrl("qrc:/none.png"))),
              FailsWith(ErrorKind::Io, "none.png"));
  EXPECT_EQ(get(qt::allowLocal(QString("fake:red"))), "memory RRRR");
}

}  // namespace
}  // namespace triptych::test
