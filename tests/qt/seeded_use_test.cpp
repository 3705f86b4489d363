// Views are used at random, and each must end up showing what it was last asked to.

#include <QBoxLayout>
#include <QListView>
#include <QScrollArea>
#include <QScrollBar>
#include <QStandardItemModel>
#include <random>

#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

class SeededUseTest : public QtFixture, public testing::WithParamInterface<unsigned> {
 protected:
  static constexpr int kImages = 24;

  SeededUseTest() {
    for (int image = 0; image < kImages; ++image)
      served(concat(image), solid({100 + 20 * image, 300 - 8 * image}, {image, 255, 0, 255}));
  }

  int below(int limit) { return std::uniform_int_distribution(0, limit - 1)(random_); }
  static QString urlOf(int image) { return "fake:" + QString::number(image); }
  static QRgb colorOf(int image) { return qRgb(image, 255, 0); }

  void disturb(QAbstractScrollArea& area) {
    switch (below(7)) {
      case 0:
        area.verticalScrollBar()->setValue(below(area.verticalScrollBar()->maximum() + 1));
        break;
      case 1: area.resize(150 + below(200), 150 + below(200)); break;
      case 2: area.setVisible(below(4) != 0); break;
      case 3: loader().cache().evict(urlOf(below(kImages))); break;
      case 4: below(3) == 0 ? loader().pause() : loader().resume(); break;
      default: QCoreApplication::processEvents();
    }
  }

 private:
  std::mt19937 random_{GetParam()};
};

TEST_P(SeededUseTest, OfWidgetsInAScrollArea) {
  constexpr int kTheProgramsText = -1;
  QScrollArea area;
  area.setWidgetResizable(true);
  area.setWidget(new QWidget);
  auto* column = new QVBoxLayout(area.widget());
  std::vector<std::pair<QWidget*, int>> views(16);
  const auto ask = [&](QWidget*& widget, int& image) {
    if (widget == nullptr) {
      widget = below(2) == 0 ? static_cast<QWidget*>(new QLabel) : new qt::ImageView(loader());
      column->insertWidget(below(column->count() + 1), widget);
    }
    Request request(urlOf(image = below(kImages)));
    if (below(2) == 0) request.size(40 + below(80), 40 + below(80)).fit(static_cast<Fit>(below(3)));
    if (auto* view = qobject_cast<qt::ImageView*>(widget)) {
      view->setAdjustsToImage(below(2) == 0);
      view->setCrossfade(below(2) == 0);
      view->setFadeDuration(1ms);
      return view->setSource(request);
    }
    auto* label = static_cast<QLabel*>(widget);
    qt::load(loader(), request, label);
    if (below(5) != 0) return;
    label->setText(QString::number(below(1 << 30)));
    image = kTheProgramsText;
  };
  for (int step = 0; step < 400; ++step) {
    auto& [widget, image] = views[below(16)];
    if (below(10) == 0) delete std::exchange(widget, nullptr);
    below(3) == 0 ? ask(widget, image) : disturb(area);
  }
  loader().resume();
  area.show();
  for (const auto& view : views) {
    if (view.first == nullptr) continue;
    runUntil([&] {
      area.ensureWidgetVisible(view.first);
      return view.second == kTheProgramsText || countOf(colorOf(view.second), *view.first) > 400;
    });
    if (view.second == kTheProgramsText) {
      EXPECT_FALSE(static_cast<QLabel*>(view.first)->text().isEmpty());
    }
  }
}

TEST_P(SeededUseTest, OfAnItemView) {
  QStandardItemModel model;
  QListView list;
  list.setModel(&model);
  list.setIconSize({20, 20});
  qt::ItemImages* images = qt::showImages(loader(), list, Qt::UserRole);
  const auto imageOf = [&](int row) {
    return model.item(row)->data(Qt::UserRole).toString().mid(5).toInt();
  };
  for (int step = 0; step < 600; ++step) {
    const int action = below(40), row = below(model.rowCount() + 1);
    if (action < 10) model.insertRow(row, new QStandardItem(QString::number(below(100))));
    if (action < 14 && row < model.rowCount())
      model.item(row)->setData(urlOf(below(kImages)), Qt::UserRole);
    if (action == 14) model.removeRow(row);
    if (action == 15) model.sort(0, static_cast<Qt::SortOrder>(below(2)));
    if (action == 16) images->reload(model.index(row, 0));
    if (action == 17 && step < 300) model.clear();
    if (action == 18) qt::showImages(loader(), list, Qt::UserRole);
    if (action > 18) disturb(list);
  }
  loader().resume();
  list.show();
  ASSERT_GT(model.rowCount(), 10);
  for (int row = 0; row < model.rowCount(); row += 5) {
    list.scrollTo(model.index(row, 0));
    runUntil([&] {
      const QImage item = list.viewport()->grab(list.visualRect(model.index(row, 0))).toImage();
      EXPECT_EQ(countOf(colorOf((imageOf(row) + 1) % kImages), item), 0);
      return countOf(colorOf(imageOf(row)), item) > 0;
    });
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, SeededUseTest, testing::Range(1U, 4U));

}  // namespace
}  // namespace triptych::test
