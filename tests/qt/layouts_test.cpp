// Each layout is built with a QLabel that is given a pixmap, and again with each view of ours.

#include <QBoxLayout>
#include <QFormLayout>
#include <QGridLayout>
#include <QListWidget>
#include <QPushButton>
#include <QScrollArea>
#include <QScrollBar>
#include <QSplitter>
#include <QTabWidget>
#include <QTableWidget>
#include <QTextEdit>

#include "demo/browser/chat.h"
#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

enum class ViewKind { Label, SizedLabel, View, SizedView, AdjustingView, SizedAdjustingView };

using Make = std::function<QWidget*()>;

struct Layout {
  const char* name;
  std::function<void(QWidget& window, const Make& make)> build;
  /// It leaves only a little room to these, which do not know what size to ask for.
  std::vector<ViewKind> squeezes{};
};

template <class Box>
Box& fill(QWidget& window, QWidget* child = nullptr) {
  auto* box = new Box(&window);
  if (child != nullptr) box->addWidget(child);
  return *box;
}

template <class Box>
Box& scrolled(QWidget& window) {
  auto* area = new QScrollArea;
  area->setWidgetResizable(true);
  area->setWidget(new QWidget);
  fill<QVBoxLayout>(window, area);
  return fill<Box>(*area->widget());
}

void repeat(int count, const std::function<void(int)>& step) {
  for (int index = 0; index < count; ++index) step(index);
}

std::vector<Layout> layouts() {
  using W = QWidget&;
  using M = const Make&;
  return {
      {"alone", [](W w, M make) { fill<QVBoxLayout>(w, make()); }},
      {"above a stretch", [](W w, M make) { fill<QVBoxLayout>(w, make()).addStretch(1); }},
      {"before a stretch", [](W w, M make) { fill<QHBoxLayout>(w, make()).addStretch(1); }},
      {"centred", [](W w, M make) { fill<QVBoxLayout>(w).addWidget(make(), 0, Qt::AlignCenter); }},
      {"above an editor",
       [](W w, M make) { fill<QVBoxLayout>(w, make()).addWidget(new QTextEdit); }},
      {"beside a long label",
       [](W w, M make) { fill<QHBoxLayout>(w, make()).addWidget(new QLabel(QString(300, 'x'))); },
       {ViewKind::View, ViewKind::AdjustingView}},
      {"beside a paragraph",
       [](W w, M make) {
         auto* paragraph = new QLabel(QString("word ").repeated(80));
         paragraph->setWordWrap(true);
         fill<QHBoxLayout>(w, make()).addWidget(paragraph, 1);
       }},
      {"in a form", [](W w, M make) { fill<QFormLayout>(w).addRow("Photo", make()); }},
      {"in a grid",
       [](W w, M make) {
         auto& grid = fill<QGridLayout>(w);
         repeat(4, [&](int n) { grid.addWidget(make(), n / 2, n % 2); });
       }},
      {"in a dialog that fits its content",
       [](W w, M make) {
         auto& box = fill<QVBoxLayout>(w, make());
         box.addWidget(new QPushButton("OK"));
         box.setSizeConstraint(QLayout::SetFixedSize);
       }},
      {"in a splitter",
       [](W w, M make) {
         auto* splitter = new QSplitter;
         splitter->addWidget(new QTextEdit);
         splitter->addWidget(make());
         fill<QVBoxLayout>(w, splitter);
       }},
      {"in a tab",
       [](W w, M make) {
         auto* tabs = new QTabWidget;
         tabs->addTab(make(), "Photo");
         fill<QVBoxLayout>(w, tabs);
       }},
      {"in a table",
       [](W w, M make) {
         auto* table = new QTableWidget(1, 1);
         table->setRowHeight(0, 100);
         table->setCellWidget(0, 0, make());
         fill<QVBoxLayout>(w, table);
       }},
      {"in the rows of a list",
       [](W w, M make) {
         auto* list = new QListWidget;
         fill<QVBoxLayout>(w, list);
         repeat(2, [&](int) {
           auto* row = new QWidget;
           fill<QHBoxLayout>(*row, make()).addWidget(new QLabel("Anna"), 1);
           auto* item = new QListWidgetItem(list);
           item->setSizeHint(row->sizeHint());
           list->setItemWidget(item, row);
         });
       },
       {ViewKind::Label}},
      {"with no layout",
       [](W w, M make) {
         QWidget* view = make();
         view->setParent(&w);
         view->show();
       }},
      {"as a scroll area's widget",
       [](W w, M make) {
         auto* area = new QScrollArea;
         area->setWidget(make());
         fill<QVBoxLayout>(w, area);
       }},
      {"in content that a scroll area does not resize",
       [](W w, M make) {
         auto* content = new QWidget;
         auto& column = fill<QVBoxLayout>(*content);
         repeat(8, [&](int) { column.addWidget(make()); });
         auto* area = new QScrollArea;
         area->setWidget(content);
         fill<QVBoxLayout>(w, area);
       }},
      {"in a feed",
       [](W w, M make) {
         auto& column = scrolled<QVBoxLayout>(w);
         repeat(12, [&](int) { column.addWidget(new QLabel("Text")), column.addWidget(make()); });
       }},
      {"in a feed that grows",
       [](W w, M make) {
         auto& column = scrolled<QVBoxLayout>(w);
         repeat(12, [&](int) { column.addWidget(make()), QCoreApplication::processEvents(); });
       }},
      {"in a chat",
       [](W w, M make) {
         auto& column = scrolled<QVBoxLayout>(w);
         repeat(12, [&](int) {
           auto* bubble = new QWidget;
           auto& row = fill<QHBoxLayout>(*bubble, new QLabel("Anna"));
           row.addWidget(make());
           row.addStretch(1);
           column.addWidget(bubble);
         });
       }},
      {"in a gallery",
       [](W w, M make) {
         auto& grid = scrolled<QGridLayout>(w);
         repeat(18, [&](int n) { grid.addWidget(make(), n / 3, n % 3); });
       }},
      {"in a strip",
       [](W w, M make) {
         auto& row = scrolled<QHBoxLayout>(w);
         repeat(12, [&](int) { row.addWidget(make()); });
       }},
      {"in a strip of cards",
       [](W w, M make) {
         auto& row = scrolled<QHBoxLayout>(w);
         repeat(12, [&](int) {
           auto* card = new QWidget;
           fill<QVBoxLayout>(*card, make()).addWidget(new QLabel("Title"));
           row.addWidget(card);
         });
       }},
  };
}

class LayoutsTest : public QtFixture, public testing::WithParamInterface<ViewKind> {
 protected:
  static bool isSized() {
    return GetParam() == ViewKind::SizedLabel || GetParam() == ViewKind::SizedView ||
           GetParam() == ViewKind::SizedAdjustingView;
  }

  QWidget* makeOurs(const std::string& url) {
    const Request request = isSized() ? Request(url).size(160, 80) : Request(url);
    if (GetParam() <= ViewKind::SizedLabel) {
      auto* label = new QLabel;
      qt::load(loader(), request, label);
      return label;
    }
    auto* view = new qt::ImageView(loader());
    view->setFadeDuration(0ms);
    view->setAdjustsToImage(GetParam() >= ViewKind::AdjustingView);
    view->setSource(request);
    return view;
  }

  static bool hasImage(const QWidget* widget) {
    const auto* label = qobject_cast<const QLabel*>(widget);
    return label != nullptr ? !label->pixmap().isNull()
                            : !static_cast<const qt::ImageView*>(widget)->image().isNull();
  }

  /// What is seen of the first picture and of the last, each once it has been scrolled to.
  std::vector<QSize> play(const Layout& layout, bool isShownFirst, const Make& make) {
    QWidget window;
    window.resize(500, 400);
    if (isShownFirst) window.show();
    std::vector<QWidget*> made;
    layout.build(window, [&] { return made.emplace_back(make()); });
    window.show();
    std::vector<QSize> seen;
    for (QWidget* one : {made.front(), made.back()}) {
      QSize& part = seen.emplace_back();
      runUntil([&] {
        if (auto* area = window.findChild<QScrollArea*>()) area->ensureWidgetVisible(one);
        settleQt();
        if (!hasImage(one)) return false;
        const QSize before = std::exchange(part, redPartOf(*one));
        return before == part;
      });
    }
    return seen;
  }

  QSize redPartOf(QWidget& widget) const {
    const QImage look = widget.grab().toImage();
    QRect red;
    for (int y = 0; y < look.height(); y += ratio) {
      for (int x = 0; x < look.width(); x += ratio) {
        if (look.pixel(x, y) == kQtRed) red |= QRect(x / ratio, y / ratio, 1, 1);
      }
    }
    return red.size();
  }
};

TEST_P(LayoutsTest, WhatWorksWithALabelAndAPixmapWorksWithOurs) {
  const std::string file = solidPng(kRed, {400, 200});
  const Make makeTheirs = [] {
    auto* label = new QLabel;
    label->setPixmap(QPixmap::fromImage(filled(kQtRed, {160, 80})));
    return label;
  };
  int count = 0;
  for (const Layout& layout : layouts()) {
    for (const bool isShownFirst : {false, true}) {
      SCOPED_TRACE(concat(layout.name, isShownFirst ? ", shown first" : ""));
      const std::vector<QSize> theirs = play(layout, isShownFirst, makeTheirs);
      const std::vector<QSize> ours = play(layout, isShownFirst, [&] {
        fake->set(concat("fake:", ++count), responseOf(file));
        return makeOurs(concat("fake:", count));
      });
      for (std::size_t index = 0; index < ours.size(); ++index) {
        if (GetParam() == ViewKind::SizedLabel) {
          EXPECT_EQ(ours[index], theirs[index]);
          continue;
        }
        // The others choose their own size, but it is a useful one, and none of the picture is cut.
        const int room = std::ranges::count(layout.squeezes, GetParam()) > 0 ? 24 : 160;
        EXPECT_GE(ours[index].width(), std::min(theirs[index].width() * 3 / 5, room));
        EXPECT_NEAR(ours[index].width(), 2 * ours[index].height(), 4);
      }
    }
  }
}

TEST_P(LayoutsTest, ALongFeedLoadsWhatIsNearAndLetsGoOfWhatIsFar) {
  const std::string file = solidPng(kRed, {400, 200});
  QWidget window;
  window.resize(500, 400);
  auto& column = scrolled<QVBoxLayout>(window);
  std::vector<QWidget*> made;
  repeat(300, [&](int index) {
    fake->set(concat("fake:", index), responseOf(file));
    column.addWidget(made.emplace_back(makeOurs(concat("fake:", index))));
  });
  window.show();
  runUntil([&] { return hasImage(made[0]) && hasImage(made[3]); });
  settle();
  settleQt();
  EXPECT_LE(fake->requests().size(), 14);
  const QSize first = made[0]->size();

  QScrollBar& bar = *window.findChild<QScrollArea*>()->verticalScrollBar();
  runUntil([&] { return bar.setValue(bar.maximum()), hasImage(made.back()); });
  settleQt();  // The column grows a turn after its views have asked for more room.
  EXPECT_FALSE(hasImage(made[0]));
  EXPECT_EQ(made[0]->size(), first);
  EXPECT_LE(std::ranges::count_if(made, hasImage), 14);
  bar.setValue(0);
  runUntil([&] { return hasImage(made[0]); });
  EXPECT_LE(fake->requests().size(), 28);
}

// A scroll bar narrows a picture that fits the width, which may then need no scroll bar.
TEST_P(LayoutsTest, ItComesToRestAtEverySizeOfWindow) {
  for (const bool isStrip : {false, true}) {
    QWidget window;
    QWidget* view = makeOurs(square);
    isStrip ? scrolled<QHBoxLayout>(window).addWidget(view)
            : scrolled<QVBoxLayout>(window).addWidget(view);

    window.resize(300, 300);
    window.show();
    runUntil([&] { return hasImage(view); });
    for (int side = 270; side <= 330; side += 4) {
      window.resize(isStrip ? QSize(side, 300) : QSize(300, side));
      EXPECT_TRUE(comesToRest(*view)) << isStrip << ' ' << side;
    }
  }
}

using ChatDemoTest = QtFixture;

TEST_F(ChatDemoTest, ItsPhotosTakeTheirShapes) {
  const samples::SampleServer server;
  browser::Chat chat(loader(), server);
  chat.resize(1000, 600);
  chat.show();
  const QList<qt::ImageView*> views = chat.findChildren<qt::ImageView*>();
  runUntil(
      [&] { return views[1]->size() == QSize(360, 113) && views[5]->size() == QSize(200, 200); });
  EXPECT_LT(loader().stats().requests, 40);
  restart();  // The server would wait for its connections.
}

INSTANTIATE_TEST_SUITE_P(Views, LayoutsTest,
                         testing::Values(ViewKind::Label, ViewKind::SizedLabel, ViewKind::View,
                                         ViewKind::SizedView, ViewKind::AdjustingView,
                                         ViewKind::SizedAdjustingView),
                         [](const auto& test) { return std::to_string(test.index); });

}  // namespace
}  // namespace triptych::test
