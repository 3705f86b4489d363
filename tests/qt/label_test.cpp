#include <QBoxLayout>
#include <QMovie>
#include <QPicture>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

class LabelTest : public QtFixture {
 protected:
  LabelTest() { window.resize(300, 300); }

  QSize shownSize() const { return label->pixmap().deviceIndependentSize().toSize(); }
  QRgb shownColor() const {
    return label->pixmap().isNull() ? 0 : colorAt(label->pixmap().toImage(), 0.5, 0.5);
  }
  bool hasLoadedAt(int side) {
    return loader()
        .cache()
        .peek(Request(square)
                  .size(side * ratio, side * ratio)
                  .pixelFormat(PixelFormat::BgraPremultiplied))
        .has_value();
  }
  void fillWindow() {
    row->setContentsMargins({});
    row->addWidget(label);
    window.show();
  }

  QWidget window;
  QHBoxLayout* row = new QHBoxLayout(&window);
  QLabel* label = new QLabel(&window);
};

TEST_F(LabelTest, LoadedInAConstructorItWaitsForTheLayoutAndDoesNotGrowTheWindow) {
  options.diskCacheBytes = 0;
  fake->hold(square);
  qt::load(loader(), square, label);
  fillWindow();
  settleQt();
  fake->release(square);
  runUntil([&] { return shownSize() == QSize(300, 300); });
  EXPECT_TRUE(hasLoadedAt(300));
  EXPECT_EQ(label->pixmap().devicePixelRatio(), ratio);
  EXPECT_EQ(window.size(), QSize(300, 300));
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

TEST_F(LabelTest, ALabelWithNoParentYetDoesNotGrowItEither) {
  label->setParent(nullptr);
  qt::load(loader(), square, label);
  runUntil([&] { return !label->pixmap().isNull(); });
  fillWindow();
  runUntil([&] { return hasLoadedAt(300) && shownSize() == QSize(300, 300); });
  EXPECT_EQ(window.size(), QSize(300, 300));
}

TEST_F(LabelTest, BesideAStretchedLabelItTakesASensibleSize) {
  row->addWidget(label);
  row->addWidget(new QLabel("Name"), 1);
  qt::load(loader(), square, label);
  window.show();
  runUntil([&] { return label->width() == 150; });
  EXPECT_EQ(shownSize(), QSize(150, 150));
  EXPECT_EQ(window.size(), QSize(300, 300));
}

TEST_F(LabelTest, ItFollowsTheLabelUpAndDown) {
  fillWindow();
  qt::load(loader(), square, label);
  runUntil([&] { return shownSize() == QSize(300, 300); });
  window.resize(400, 400);
  runUntil([&] { return loader().stats().successes() == 2; });
  EXPECT_EQ(shownSize(), QSize(400, 400));
  window.resize(100, 100);
  runUntil([&] { return shownSize() == QSize(100, 100); });
}

TEST_F(LabelTest, ARequestsSizeIsInLogicalPixels) {
  qt::load(loader(), Request(square).size(96, 96), label);
  runUntil([&] { return shownColor() == kQtRed; });
  EXPECT_EQ(shownSize(), QSize(96, 96));
  EXPECT_TRUE(hasLoadedAt(96));
  qt::load(loader(), Request(blue).size(60, 60), label);
  runUntil([&] { return shownColor() == kQtBlue; });
  EXPECT_EQ(shownSize(), QSize(60, 45));
}

TEST_F(LabelTest, WithNoLayoutItKeepsASizeThatTheProgramGaveIt) {
  QWidget plain;
  QLabel placed(&plain);
  placed.resize(100, 100);
  qt::load(loader(), Request(photo).size(100, 100), &placed);
  plain.show();
  runUntil([&] { return !placed.pixmap().isNull(); });
  settleQt();
  EXPECT_EQ(placed.size(), QSize(100, 100));
}

TEST_F(LabelTest, APlaceholderFillsTheLabel) {
  fillWindow();
  fake->hold(square);
  qt::load(loader(), Request(square).placeholder(decodeBlurHash("1142M0t9").value()), label);
  EXPECT_EQ(shownSize(), QSize(300, 300));
}

TEST_F(LabelTest, ItsOwnTextShowsWheneverThereIsNoImage) {
  label->setText("No photo");
  fillWindow();
  for (int round = 1; round <= 2; ++round) {
    qt::load(loader(), "fake:missing", label);
    EXPECT_EQ(label->text(), "No photo");
    runUntil([&] { return static_cast<int>(loader().stats().failures) == round; });
    EXPECT_EQ(label->text(), "No photo");
    qt::load(loader(), red, label);
    runUntil([&] { return shownColor() == kQtRed; });
  }
  qt::load(loader(), Request("fake:missing").errorImage(filled(kQtGreen)), label);
  runUntil([&] { return shownColor() == kQtGreen; });
}

TEST_F(LabelTest, LoadingTheSameImageAgainNeverBlanksIt) {
  fillWindow();
  for (const char* rule : {"no-cache", "no-store"}) {
    const std::string url = fakeImage(rule, kRed, {{"Cache-Control", rule}});
    qt::load(loader(), url, label);
    EXPECT_EQ(shownColor(), 0);
    runUntil([&] { return shownColor() == kQtRed; });
    fakeImage(rule, kBlue);
    qt::load(loader(), Request(url).placeholder(filled(kQtGreen)), label);
    runUntil([&] { return shownColor() != kQtRed; });
    EXPECT_EQ(shownColor(), kQtBlue);
  }
}

TEST_F(LabelTest, TheHandleCancelsEvenOnceTheLayoutHasChangedTheSize) {
  fake->hold(square);
  const LoadHandle handle = qt::load(loader(), square, label);
  fillWindow();
  settleQt();
  EXPECT_TRUE(handle.cancel());
  EXPECT_FALSE(handle.cancel());
  EXPECT_EQ(loader().stats().cancellations, 1);
  fake->release(square);
  get(square);
  settleQt();
  EXPECT_TRUE(label->pixmap().isNull());
  EXPECT_TRUE(label->picture().isNull());
}

TEST_F(LabelTest, OnceTheProgramHasSetItNothingOfOursComesBack) {
  const QPixmap own = QPixmap::fromImage(filled(kQtGreen));
  QMovie movie;
  const std::vector<std::function<void()>> setters{
      [&] { label->setText("Mine"); }, [&] { label->setMovie(&movie); }, [&] { label->clear(); },
      [&] { label->setPixmap(own); }, [&] { label->setPixmap({}); }};
  const auto content = [&] {
    return std::tuple(label->text(), label->pixmap().cacheKey(), label->movie(),
                      label->picture().isNull());
  };
  fillWindow();
  int count = 0;
  for (const auto& before : setters) {
    for (const auto& after : setters) {
      for (const bool hasPlaceholder : {false, true}) {
        // Setting the text or the movie that a label is showing leaves no trace.
        if (&before - setters.data() < 2 && &after == &before && !hasPlaceholder) continue;
        SCOPED_TRACE(++count);
        const std::string url = fakeImage(concat(count), kRed);
        fake->hold(url);
        before();
        qt::load(loader(), Request(url).placeholder(filled(kQtBlue, QSize(4, 4) * hasPlaceholder)),
                 label);
        after();
        const auto set = content();
        fake->release(url);
        get(url);
        window.resize(300 + count, 300);
        settleQt();
        EXPECT_EQ(content(), set);
        EXPECT_EQ(label->minimumSize(), QSize(0, 0));
      }
    }
  }
}

TEST_F(LabelTest, AnAnimationStopsOnceTheProgramSetsOrCancels) {
  fillWindow();
  const std::string url = animation();
  QLabel witness;
  witness.resize(50, 50);
  witness.show();
  qt::load(loader(), url, &witness);
  const auto waitForFrames = [&] {
    for (int frame = 0; frame < 2; ++frame) {
      const qint64 key = witness.pixmap().cacheKey();
      runUntil([&] { return witness.pixmap().cacheKey() != key; });
    }
  };
  const LoadHandle handle = qt::load(loader(), url, label);
  runUntil([&] { return qRed(shownColor()) >= 1; });
  std::jthread([&] { EXPECT_FALSE(handle.cancel()); }).join();
  const qint64 key = label->pixmap().cacheKey();
  waitForFrames();
  EXPECT_EQ(label->pixmap().cacheKey(), key);

  qt::load(loader(), url, label);
  runUntil([&] { return label->pixmap().cacheKey() != key; });
  label->setText("Mine");
  waitForFrames();
  EXPECT_EQ(label->text(), "Mine");
}

TEST_F(LabelTest, ItsTextStaysItsNameForScreenReaders) {
  label->setText("Anna");
  fillWindow();
  qt::load(loader(), red, label);
  runUntil([&] { return shownColor() == kQtRed; });
  EXPECT_EQ(label->accessibleName(), "Anna");
  label->setText("Ben");
  runUntil([&] { return label->accessibleName().isEmpty(); });
}

TEST_F(LabelTest, WhatTheProgramPutsThereLaterStaysAndTheLoaderMayGoFirst) {
  fillWindow();
  qt::load(loader(), red, label);
  runUntil([&] { return shownColor() == kQtRed; });
  restart();
  window.resize(20, 20);
  runUntil([&] { return shownSize().width() == 20; });
  label->setText("Mine");
  window.resize(400, 400);
  settleQt();
  EXPECT_EQ(label->text(), "Mine");
}

TEST_F(LabelTest, AnAnimationPlays) {
  fillWindow();
  const std::string url = animation();
  qt::load(loader(), url, label);
  runUntil([&] { return qRed(shownColor()) == 2; });
  EXPECT_EQ(shownSize(), QSize(300, 300));
}

}  // namespace
}  // namespace triptych::test
