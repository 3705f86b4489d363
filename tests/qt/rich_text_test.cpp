#include <QAbstractTextDocumentLayout>
#include <QPainter>
#include <QScrollBar>
#include <QTextBlock>
#include <QTextBrowser>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

class RichTextTest : public QtFixture {
 protected:
  void show(const std::string& html, const qt::MakeRequest& makeRequest = {}) {
    qt::showImages(loader(), &browser, makeRequest);
    browser.resize(300, 300);
    browser.setHtml(QString::fromStdString(html));
    browser.show();
  }
  int countShown(QRgb color) { return countOf(color, *browser.viewport()); }
  int textWidth() const { return browser.viewport()->width() - 8; }

  /// Each paragraph has an image of its own.
  std::string article(int paragraphs) {
    const std::string file = solidPng(kRed, {400, 300});
    std::string html;
    for (int index = 0; index < paragraphs; ++index) {
      fake->set(concat("fake:", index), responseOf(file));
      detail::append(html, "<p>Paragraph ", index, "</p><p><img src='fake:", index, "'></p>");
    }
    return html;
  }

  QTextBrowser browser;
};

TEST_F(RichTextTest, AnImageFitsTheWidthAndIsSharp) {
  show("<img src='fake:panorama'>");
  for (const int width : {300, 500}) {
    browser.resize(width, 300);
    settleQt();
    runUntil([&] { return countShown(kQtGreen) > textWidth() * textWidth() / 18; });
    EXPECT_EQ(browser.horizontalScrollBar()->maximum(), 0);
  }
  const auto bytesAt = [&](int width) { return width * ratio * (width * ratio / 4) * 4; };
  runUntil([&] { return loader().stats().successes() == 2; });
  EXPECT_GE(loader().cache().usage(Tier::Memory).bytes,
            bytesAt(textWidth()) + bytesAt(textWidth() - 200));
}

TEST_F(RichTextTest, AStatedSizeCostsNoMoreMemoryThanTheImageHas) {
  show("<img src='fake:red' width=280 height=30000>");
  runUntil([&] { return countShown(kQtRed) > 100 * 100; });
  EXPECT_LT(loader().cache().usage(Tier::Memory).bytes, 100'000);
}

TEST_F(RichTextTest, SizesAreAsInABrowser) {
  const std::vector<std::pair<std::string, int>> areas{
      {"<img src='fake:red'>", 64 * 48},
      {"<img src='fake:red' width=32>", 32 * 24},
      {"<img src='fake:red' height=96>", 128 * 96},
      {"<img src='fake:red' width=10 height=50>", 10 * 50},
      {"<img src='fake:red'><img src='fake:red'> <img src='fake:red' width=32>",
       2 * 64 * 48 + 32 * 24},
      {"<img src='fake:red' style='float: right'>Text", 64 * 48},
      {"<a href='x'><img src='fake:red'></a>", 64 * 48}};
  for (const auto& [html, area] : areas) {
    show(html);
    runUntil([&, &area = area] { return std::abs(countShown(kQtRed) - area) <= area / 20; });
  }
  for (const char* html :
       {"<ul><li><img src='fake:square'></ul>", "<blockquote><img src='fake:square'></blockquote>",
        "<table border=1 cellpadding=4><tr><td><img src='fake:square'><td><img "
        "src='fake:photo'></table>",
        "<img src='fake:square' width=99999999 height=99999999>"}) {
    show(html);
    runUntil([&] { return countShown(kQtRed) > 100 * 100; });
    settleQt();
    EXPECT_EQ(browser.horizontalScrollBar()->maximum(), 0) << html;
  }
}

TEST_F(RichTextTest, ItComesToRestWhereAScrollBarIsOnlyJustNeeded) {
  show("<img src='fake:square'>");
  runUntil([&] { return countShown(kQtRed) > 0; });
  for (int height = 270; height <= 330; height += 3) {
    browser.resize(300, height);
    EXPECT_TRUE(comesToRest(*browser.viewport())) << height;
    EXPECT_EQ(browser.horizontalScrollBar()->maximum(), 0) << height;
  }
}

TEST_F(RichTextTest, MarkdownRelativeUrlsAndAddedResourcesShowAndTheTextIsUnchanged) {
  options.fetchers["https"] = fake;
  fake->set("https://example.invalid/posts/a.png", responseOf(solidPng(kRed)));
  show("");
  browser.setMarkdown("![Photo](a.png) ![Smile](smile) ![Gone for good](fake:missing)");
  browser.document()->addResource(QTextDocument::ImageResource,
                                  QUrl("https://example.invalid/posts/smile"),
                                  filled(kQtGreen, {16, 16}));
  browser.document()->setBaseUrl(QUrl("https://example.invalid/posts/"));
  browser.document()->setModified(false);
  const QString html = browser.toHtml();
  int changes = 0;
  QObject::connect(&browser, &QTextEdit::textChanged, [&] { ++changes; });
  runUntil([&] { return countShown(kQtRed) > 0 && loader().stats().failures > 0; });
  settleQt();
  EXPECT_NEAR(countShown(kQtGreen), 16 * 16, 32);
  EXPECT_EQ(browser.toHtml(), html);
  EXPECT_EQ(changes, 0);
  EXPECT_FALSE(browser.document()->isModified());
}

TEST_F(RichTextTest, ImagesLoadAsTheyComeNearAndAreCancelledWithTheirText) {
  const std::string html = article(100);
  loader().pause();
  show(html);
  settleQt();
  browser.setHtml("<img src='fake:blue'>");
  settleQt();
  EXPECT_THAT(loader().stats().cancellations, testing::AllOf(testing::Ge(2), testing::Le(8)));
  loader().resume();
  runUntil([&] { return countShown(kQtBlue) > 0; });
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

TEST_F(RichTextTest, TheReadersPlaceIsKeptAsImagesAboveItArrive) {
  const std::string html = article(100);
  loader().pause();
  show(html);
  settleQt();
  const QTextCursor reading = browser.document()->find("Paragraph 50");
  QScrollBar& bar = *browser.verticalScrollBar();
  bar.setValue(bar.value() + browser.cursorRect(reading).top() - 2);
  settleQt();
  const int place = browser.cursorRect(reading).top(), scrolled = bar.value();
  loader().resume();
  runUntil([&] {
    EXPECT_EQ(browser.cursorRect(reading).top(), place);
    return bar.value() > scrolled + 150 && countShown(kQtRed) > 0;
  });
  EXPECT_LE(fake->requests().size(), 12);

  bar.setValue(bar.maximum());
  const std::uint64_t loaded = loader().stats().successes();
  runUntil([&] { return loader().stats().successes() >= loaded + 2; });
  settleQt();
  EXPECT_EQ(bar.value(), bar.maximum());
}

TEST_F(RichTextTest, AStrangersTextReachesNoFile) {
  writeFile(scratch / "secret.png", solidPng(kRed));
  writeFile(scratch / "secret.css", "p { background-color: #ff0000 }");
  const QString path = toQString(scratch.path());
  for (const QString& folder : {path, QUrl::fromLocalFile(path).toString()}) {
    const std::string image = folder.toStdString() + "/secret.png";
    const std::string sheet = folder.toStdString() + "/secret.css";
    // Qt itself takes a drive's letter for a scheme.
    const bool qtReadsIt = QUrl(folder).scheme().size() != 1;
    for (const std::string& html :
         {concat("<img src='", image, "'>"),
          concat("<table background='", image, "'><tr><td>Text</table>"),
          concat("<p style='background-image: url(", image, ")'>Text</p>"),
          concat("<link rel=stylesheet type='text/css' href='", sheet, "' /><p>Text</p>"),
          concat("<style>@import url(", sheet, ");</style><p>Text</p>")}) {
      SCOPED_TRACE(html);
      QTextBrowser plain;
      plain.setHtml(QString::fromStdString(html));
      plain.show();
      EXPECT_TRUE(!qtReadsIt || countOf(kQtRed, plain) > 0);
      show(html + "<img src='fake:blue'>");
      runUntil([&] { return countShown(kQtBlue) > 0; });
      settle();
      settleQt();
      EXPECT_EQ(countShown(kQtRed), 0);
    }
    show(concat("<img src='", image, "'>"), qt::allowLocal);
    runUntil([&] { return countShown(kQtRed) > 0; });
  }
}

TEST_F(RichTextTest, AnAnimationPlaysAndAnotherDocumentIsFollowed) {
  animation();
  show("");
  QTextDocument other;
  browser.setDocument(&other);
  browser.setHtml("<img src='fake:frames' width=200 height=200>");
  runUntil([&] {
    const int frame = qRed(colorAt(*browser.viewport(), 0.3, 0.3));
    return frame >= 2 && frame < 255;
  });
  browser.setDocument(nullptr);
}

TEST_F(RichTextTest, ADocumentOfOnesOwnLoadsWhatIsDrawnAndMayOutliveTheLoader) {
  QTextDocument document;
  qt::showImages(loader(), &document);
  document.setTextWidth(208);
  document.setHtml(QString::fromStdString(article(50) + "<img src='fake:blue'>"));
  runUntil([&] { return loader().stats().successes() > 0; });
  const auto drawEnd = [&] {
    QImage end = filled(kQtGreen, {208, 100});
    QPainter painter(&end);
    const qreal top = document.size().height() - 100;
    painter.translate(0, -top);
    document.drawContents(&painter, {0, top, 208, 100});
    return end;
  };
  runUntil([&] { return countOf(kQtBlue, drawEnd()) > 0; });
  EXPECT_LE(fake->requests().size(), 14);
  restart();
  document.setHtml("<img src='fake:red'>");
  EXPECT_EQ(countOf(kQtRed, drawEnd()), 0);
}

}  // namespace
}  // namespace triptych::test
