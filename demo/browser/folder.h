#pragma once

#include <QFileIconProvider>
#include <QFileSystemModel>
#include <QKeyEvent>
#include <QListView>

#include "triptych/qt.h"

namespace browser {

/// A folder's photos, films and songs. Enter opens a folder, and Backspace goes up. What has no
/// picture keeps its icon. The loader needs `LoaderOptions::media`.
class Folder : public QListView {
 public:
  Folder(triptych::ImageLoader& loader, const QString& path) {
    files_.setIconProvider(&icons_);
    setModel(&files_);
    setViewMode(IconMode);
    setResizeMode(Adjust);
    setMovement(Static);
    setVerticalScrollMode(ScrollPerPixel);
    setIconSize({192, 128});
    setGridSize({200, 160});
    setUniformItemSizes(true);
    triptych::qt::showImages(loader, *this, QFileSystemModel::FilePathRole);
    connect(this, &QListView::activated, this, &Folder::open);
    setRootIndex(files_.setRootPath(path));
  }

 private:
  void open(const QModelIndex& folder) {
    if (folder.isValid() && files_.isDir(folder))
      setRootIndex(files_.setRootPath(files_.filePath(folder)));
  }

  void keyPressEvent(QKeyEvent* event) override {
    event->key() == Qt::Key_Backspace ? open(rootIndex().parent())
                                      : QListView::keyPressEvent(event);
  }

  QFileIconProvider icons_;
  QFileSystemModel files_;
};

}  // namespace browser
