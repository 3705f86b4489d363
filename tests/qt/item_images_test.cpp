#include <QComboBox>
#include <QCompleter>
#include <QFileSystemModel>
#include <QLineEdit>
#include <QListView>
#include <QScrollBar>
#include <QSortFilterProxyModel>
#include <QStandardItemModel>
#include <QStyledItemDelegate>
#include <QTableView>
#include <QTreeView>
#include <set>

#include "demo/browser/browser.h"
#include "demo/browser/folder.h"
#include "tests/qt/qt_fixture.h"

namespace triptych::test {
namespace {

constexpr int kUrlRole = Qt::UserRole;

struct Delegate : QStyledItemDelegate {
  void paint(QPainter* painter, const QStyleOptionViewItem& option,
             const QModelIndex& index) const override {
    draw(painter, option.rect, index);
  }
  QSize sizeHint(const QStyleOptionViewItem& /*option*/, const QModelIndex& index) const override {
    return {190, height(index)};
  }

  std::function<void(QPainter*, const QRect&, const QModelIndex&)> draw;
  std::function<int(const QModelIndex&)> height = [](const QModelIndex&) { return 100; };
};

/// Collects the library's warnings while it lives.
struct Warnings {
  Warnings() {
    heard.clear();
    qInstallMessageHandler([](QtMsgType, const QMessageLogContext&, const QString& text) {
      if (text.startsWith("triptych")) heard.push_back(text.toStdString());
    });
  }
  ~Warnings() { qInstallMessageHandler(nullptr); }

  static inline std::vector<std::string> heard;
};

class ItemImagesTest : public QtFixture {
 protected:
  /// The red of each row's image is its number.
  ItemImagesTest() {
    for (int row = 0; row < 250; ++row) {
      fake->set(urlOf(row), responseOf(solidPng({row, 0, 255, 255}, {64, 64})));
      auto* item = new QStandardItem(QString::number(1000 + row));
      const QString url = QString::fromStdString(urlOf(row));
      item->setData(row % 2 == 0 ? QVariant(url) : QVariant(QUrl(url)), kUrlRole);
      model.appendRow(item);
    }
    proxy.setSourceModel(&model);
  }

  static std::string urlOf(int row) { return concat("fake:", row); }

  void show(QAbstractItemView& view) {
    view.setIconSize({24, 24});
    view.resize(200, 200);
    qt::showImages(loader(), &view, kUrlRole);
    view.setModel(&proxy);
    view.show();
  }

  /// Whether the item shows the image that its text says it should.
  static bool showsOwnImage(QAbstractItemView& view, const QModelIndex& index) {
    const QImage cell = view.viewport()->grab(view.visualRect(index)).toImage();
    const QRgb wanted = qRgb(index.data().toInt() - 1000, 0, 255);
    for (int x = 0; x < cell.width(); ++x) {
      if (cell.pixel(x, cell.height() / 2) == wanted) return true;
    }
    return false;
  }

  void waitForImages(QAbstractItemView& view, std::initializer_list<int> rows) {
    for (const int row : rows) runUntil([&] { return showsOwnImage(view, proxy.index(row, 0)); });
  }

  std::set<int> requestedRows() const {
    std::set<int> rows;
    for (const FetchRequest& request : fake->requests())
      rows.insert(std::stoi(request.url.substr(5)));
    return rows;
  }

  QStandardItemModel model;
  QSortFilterProxyModel proxy;
};

TEST_F(ItemImagesTest, AListATableAndATreeLoadWhatIsInViewAndAPageMore) {
  QListView list;
  QTableView table;
  QTreeView tree;
  for (QAbstractItemView* view : std::initializer_list<QAbstractItemView*>{&list, &table, &tree}) {
    show(*view);
    waitForImages(*view, {0, 1, 4});
    runUntil([&] { return loader().stats().successes() >= 10; });
    view->hide();
    EXPECT_LE(*requestedRows().rbegin(), 20);
  }
  const Request icon =
      Request(urlOf(0)).size(24 * ratio, 24 * ratio).pixelFormat(PixelFormat::BgraPremultiplied);
  EXPECT_TRUE(loader().cache().peek(icon));
}

TEST_F(ItemImagesTest, AFlingCancelsWhatItPassesAndPrefetchesTheWayItGoes) {
  QListView list;
  loader().pause();
  show(list);
  for (const int top : {50, 100, 240, 200, 150}) {
    settleQt();
    list.verticalScrollBar()->setValue(top);
  }
  settleQt();
  loader().resume();
  waitForImages(list, {150, 155});
  fake->waitForRequests(14);
  EXPECT_THAT(requestedRows(), Each(testing::AllOf(testing::Ge(140), testing::Le(159))));
  EXPECT_THAT(requestedRows(), Contains(149));
}

TEST_F(ItemImagesTest, ImagesStayWithTheirItemsThroughSortsFiltersEditsAndResets) {
  QListView list;
  show(list);
  waitForImages(list, {0, 3});
  proxy.sort(0, Qt::DescendingOrder);
  waitForImages(list, {0, 3});
  proxy.setFilterFixedString("77");
  waitForImages(list, {0, 1});
  model.item(77)->setData(QString::fromStdString(urlOf(99)), kUrlRole);
  proxy.setFilterFixedString("");
  model.item(77)->setText("1099");
  proxy.sort(0);
  list.scrollTo(proxy.index(99, 0));
  waitForImages(list, {98, 99});

  loader().pause();
  list.scrollToBottom();
  settleQt();
  model.clear();
  settleQt();
  settle();
  const std::uint64_t requests = loader().stats().requests;
  loader().resume();
  settle();
  EXPECT_EQ(loader().stats().requests, requests);
}

TEST_F(ItemImagesTest, AnItemsOwnIconStandsInAndAnItemWithNoUrlLoadsNothing) {
  model.item(0)->setIcon(QPixmap::fromImage(filled(qRgb(0, 0, 255), {24, 24})));
  model.item(0)->setData("fake:missing", kUrlRole);
  model.item(1)->setData({}, kUrlRole);
  model.setRowCount(2);
  QListView list;
  show(list);
  runUntil([&] { return loader().stats().failures == 1; });
  EXPECT_TRUE(showsOwnImage(list, proxy.index(0, 0)));
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

TEST_F(ItemImagesTest, ADelegateOfOnesOwnIsKeptAndDrawsAtItsOwnSize) {
  struct Banner : QStyledItemDelegate {
    void paint(QPainter* painter, const QStyleOptionViewItem& option,
               const QModelIndex& index) const override {
      images->paint(painter, option.rect, index);
    }
    qt::ItemImages* images = nullptr;
  } banner;
  QListView list;
  list.setItemDelegate(&banner);
  show(list);
  banner.images = qt::showImages(loader(), list, kUrlRole,
                                 [](const QUrl& url) { return Request(url).fit(Fit::Cover); });
  EXPECT_EQ(list.itemDelegate(), &banner);
  waitForImages(list, {2});
  EXPECT_EQ(colorAt(list.viewport()->grab(list.visualRect(proxy.index(2, 0))).toImage(), 0.98, 0.5),
            qRgb(2, 0, 255));
}

TEST_F(ItemImagesTest, ARowHasAnyNumberOfImagesEachAtItsOwnSize) {
  model.setRowCount(1);
  model.item(0)->setData(QString::fromStdString(square), kUrlRole + 1);
  const std::string green = fakeImage("green", kGreen);
  Delegate delegate;
  QListView list;
  list.setItemDelegate(&delegate);
  show(list);
  qt::ItemImages* avatars = qt::showImages(loader(), list, kUrlRole);
  qt::ItemImages* photos = qt::showImages(loader(), list, kUrlRole + 1);
  EXPECT_EQ(qt::showImages(loader(), list, kUrlRole), avatars);
  delegate.draw = [&](QPainter* painter, const QRect&, const QModelIndex& index) {
    avatars->paint(painter, {0, 0, 20, 20}, index);
    photos->paint(painter, {20, 0, 10, 10}, index);
    photos->paint(painter, {30, 0, 80, 80}, index);
    photos->paintRequest(painter, {110, 0, 30, 30}, index, Request(green).fit(Fit::Cover));
  };
  runUntil([&] { return loader().stats().successes() == 4; });
  settleQt();
  EXPECT_EQ(countOf(kQtBlue, *list.viewport()), 20 * 20);
  EXPECT_EQ(countOf(kQtRed, *list.viewport()), 10 * 10 + 80 * 80);
  EXPECT_EQ(countOf(kQtGreen, *list.viewport()), 30 * 30);
  settleQt();
  EXPECT_EQ(loader().stats().successes(), 4);
  const qt::ItemImageState state = photos->state(proxy.index(0, 0), Request(green).fit(Fit::Cover));
  EXPECT_EQ(state.status, qt::ImageView::Status::Ready);
  EXPECT_EQ(state.imageSize, QSize(64, 48));
}

TEST_F(ItemImagesTest, ARowTakesItsImagesShapeAndKeepsItOutOfView) {
  model.item(0)->setData(QString::fromStdString(panorama), kUrlRole);
  model.item(1)->setData("fake:missing", kUrlRole);
  Delegate delegate;
  QListView list;
  list.setItemDelegate(&delegate);
  qt::ItemImages* images = qt::showImages(loader(), list, kUrlRole);
  delegate.draw = [&](QPainter* painter, const QRect& rect, const QModelIndex& index) {
    if (images->state(index).status != qt::ImageView::Status::Error)
      images->paint(painter, rect, index);
  };
  delegate.height = [&](const QModelIndex& index) {
    const QSize size = images->state(index).imageSize;
    return size.isEmpty() ? 60 : 100 * size.height() / size.width();
  };
  show(list);
  runUntil([&] {
    return list.visualRect(proxy.index(0, 0)).height() == 25 &&
           list.visualRect(proxy.index(2, 0)).height() == 100 && loader().stats().failures > 0;
  });
  settleQt();
  EXPECT_THAT(images->state(proxy.index(1, 0)).errorString.toStdString(), HasSubstr("404"));
  EXPECT_EQ(loader().stats().failures, 1);
  list.scrollToBottom();
  runUntil([&] { return images->state(proxy.index(0, 0)).status == qt::ImageView::Status::Null; });
  EXPECT_EQ(images->state(proxy.index(0, 0)).imageSize, QSize(2400, 600));
}

TEST_F(ItemImagesTest, AFailedOrEvictedPictureIsLoadedAgain) {
  options.http.maxRetries = 0;
  model.setRowCount(1);
  QListView list;
  show(list);
  qt::ItemImages* images = qt::showImages(loader(), list, kUrlRole);
  const std::vector<std::function<void()>> triggers{
      [&] { images->reload(); }, [&] { images->reload(proxy.index(0, 0)); },
      [&] { Q_EMIT model.dataChanged(model.index(0, 0), model.index(0, 0)); },
      [&] { proxy.setSourceModel(nullptr), proxy.setSourceModel(&model); }};
  const auto status = [&] { return images->state(proxy.index(0, 0)).status; };
  const auto failAfter = [&](const std::function<void()>& trigger) {
    waitForImages(list, {0});
    fake->set(urlOf(0), Error{ErrorKind::Network, "offline"});
    loader().cache().evict(urlOf(0));
    trigger();
    runUntil([&] { return status() == qt::ImageView::Status::Error; });
    EXPECT_FALSE(showsOwnImage(list, proxy.index(0, 0)));
    fake->set(urlOf(0), responseOf(solidPng(kBlue)));
  };
  for (const auto& trigger : triggers) {
    failAfter(trigger);
    trigger();
  }
  failAfter(triggers.front());
  if (!sayThatTheNetworkIsBack()) GTEST_SKIP() << "this Qt cannot watch the network";
  waitForImages(list, {0});
}

TEST_F(ItemImagesTest, ARowThatKeepsChangingDoesNotKeepDownloading) {
  model.setRowCount(2);
  model.item(1)->setData("fake:missing", kUrlRole);
  QListView list;
  show(list);
  qt::ItemImages* images = qt::showImages(loader(), list, kUrlRole);
  for (int change = 0; change < 40; ++change) {
    waitForImages(list, {0});
    runUntil(
        [&] { return images->state(proxy.index(1, 0)).status == qt::ImageView::Status::Error; });
    Q_EMIT model.dataChanged(model.index(0, 0), model.index(1, 0));
    settleQt();
  }
  EXPECT_EQ(loader().stats().successes(), 1);
  EXPECT_LE(loader().stats().failures, 10);  // Six retries, the first load and its prefetches.
}

TEST_F(ItemImagesTest, ARequestMayDependOnItsItem) {
  loader().pause();
  QListView list;
  show(list);
  qt::showImages(loader(), list, kUrlRole, [](const QUrl& url, const QModelIndex& index) {
    return Request(url).placeholder(filled(qRgb(index.data().toInt() - 1000, 0, 255)));
  });
  waitForImages(list, {0, 1, 2});
  EXPECT_EQ(loader().stats().successes(), 0);
}

TEST_F(ItemImagesTest, AComboBoxShowsThemOpenAndClosedAndSoDoesACompleter) {
  for (const char* style : {"Fusion", "Windows"}) {
    QApplication::setStyle(style);
    QComboBox combo;
    combo.addItem("Red", QString::fromStdString(square));
    combo.insertSeparator(1);
    combo.addItem("Blue", QString::fromStdString(urlOf(0)));
    qt::showImages(loader(), combo.view(), kUrlRole);
    combo.show();
    runUntil([&] { return countOf(kQtRed, combo) > 100; });
    combo.showPopup();
    runUntil([&] { return countOf(kQtBlue, *combo.view()) > 100; });
    EXPECT_LT(combo.view()->sizeHintForRow(1), 10);
    combo.hidePopup();
    combo.setCurrentIndex(2);
    EXPECT_EQ(countOf(kQtRed, combo), 0);
    runUntil([&] { return countOf(kQtBlue, combo) > 100; });
  }
  QLineEdit edit;
  QCompleter completer(&model);
  edit.setCompleter(&completer);
  qt::showImages(loader(), completer.popup(), kUrlRole);
  edit.show();
  completer.setCompletionPrefix("107");
  completer.complete();
  runUntil(
      [&] { return showsOwnImage(*completer.popup(), completer.completionModel()->index(1, 0)); });
}

TEST_F(ItemImagesTest, FilesShowWhateverTheirNamesInOneColumn) {
#ifdef _WIN32
  const QStringList names{"100%.png", "a #1.png", "a%20b.png", "a;b.png", "ä猫.png"};
#else
  const QStringList names{"100%.png", "a #1.png", "a%20b.png", "a?b.png", "ä:.png"};
#endif
  const QString folder = toQString(scratch / "files");
  fs::create_directory(scratch / "files");
  QStandardItemModel paths;
  for (const QString& name : names) {
    writeFile(scratch / "files" / name.toStdU16String(), solidPng(kRed, {64, 64}));
    paths.appendRow(new QStandardItem(folder + '/' + name));
  }
  QFileSystemModel files;
  const qt::MakeRequest byUrl = [](const QUrl& url) { return qt::allowLocal(url); };
  const qt::MakeRequest byName = qt::allowLocal;
  const auto showsAll = [&](QTreeView& tree) {
    tree.setIconSize({20, 20});
    tree.resize(600, 300);
    tree.show();
    runUntil([&] { return countOf(kQtRed, tree) >= 5 * 20 * 20; });
    settle();
    settleQt();
    EXPECT_EQ(countOf(kQtRed, tree), 5 * 20 * 20);
  };
  for (const qt::MakeRequest& make : {qt::MakeRequest(), byUrl, byName}) {
    QTreeView tree;
    tree.setModel(&files);
    tree.setRootIndex(files.setRootPath(folder));
    qt::ItemImages* images = qt::showImages(loader(), tree, QFileSystemModel::FilePathRole, make);
    showsAll(tree);
    images->setColumn(2);
    showsAll(tree);
  }
  QTreeView tree;
  tree.setModel(&paths);
  qt::showImages(loader(), tree, Qt::DisplayRole, qt::allowLocal);
  showsAll(tree);
}

TEST_F(ItemImagesTest, WhatCanNeverShowAnImageGetsOneWarning) {
  const Warnings warnings;
  Delegate delegate;
  delegate.draw = [](QPainter*, const QRect&, const QModelIndex&) {};
  QListView own, usual;
  own.setItemDelegate(&delegate);
  show(own);
  qt::showImages(loader(), own, kUrlRole + 1);
  show(usual);
  waitForImages(usual, {0});
  for (int row = 0; row < 2; ++row) {
    model.item(row)->setData(QUrl::fromLocalFile("/a.png"), kUrlRole);
    runUntil([&] { return static_cast<int>(loader().stats().failures) > row; });
    settleQt();
  }
  EXPECT_THAT(Warnings::heard, ElementsAre(HasSubstr("ItemImages::paint"), HasSubstr("\"file\"")));
}

TEST_F(ItemImagesTest, AnAnimationPlaysInItsRow) {
  model.item(0)->setData(QString::fromStdString(animation()), kUrlRole);
  QListView list;
  show(list);
  runUntil([&] { return frames->framesRead.value() >= 7; });
  list.hide();
  EXPECT_GE(frames->framesRead.value(), 7);
}

TEST_F(ItemImagesTest, TheBrowserOpensAThumbnailWithNoBlank) {
  browser::Browser window(loader(), {QString::fromStdString(square)});
  window.resize(400, 300);
  window.show();
  runUntil([&] { return loader().stats().successes() == 1; });
  loader().pause();
  window.open(window.grid().model()->index(0, 0));
  EXPECT_EQ(colorAt(window), kQtRed);
  loader().resume();
  runUntil([&] { return window.viewer().image().height() == 300 * ratio; });
}

TEST_F(ItemImagesTest, TheBrowsersFolderShowsItsFilesAndGoesUp) {
  writeFile(scratch / "files/red.png", solidPng(kRed));
  writeFile(scratch / "files/inner/blue.png", solidPng(kBlue));
  browser::Folder folder(loader(), toQString(scratch / "files/inner"));
  folder.resize(600, 300);
  folder.show();
  runUntil([&] { return countOf(kQtBlue, folder) > 0; });
  EXPECT_EQ(countOf(kQtRed, folder), 0);
  QKeyEvent up(QEvent::KeyPress, Qt::Key_Backspace, Qt::NoModifier);
  QCoreApplication::sendEvent(&folder, &up);
  runUntil([&] { return countOf(kQtRed, folder) > 0; });
  EXPECT_EQ(countOf(kQtBlue, folder), 0);
}

}  // namespace
}  // namespace triptych::test
