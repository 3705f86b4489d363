#pragma once

#include <QLabel>
#include <QMovie>
#include <QPicture>
#include <QPointer>

namespace triptych::qt::detail {

/// What a label shows while we borrow it. It keeps the program's own content, and can tell when the
/// program has set any since.
class LabelContent {
 public:
  explicit LabelContent(QLabel& label);

  bool isStillOurs() const { return left_ == Content::of(label_); }
  bool hasOwn() const;

  void show(const QPixmap& pixmap);
  /// Takes up that much room, and no memory.
  void showBlank(QSize size);
  /// In a way that setting the same again, or clearing an empty label, is still noticed.
  void showOwn();
  /// Leaves no trace but a pixmap.
  void giveBack();

 private:
  struct Content {
    static Content of(const QLabel& label);
    bool operator==(const Content& other) const;

    QString text;
    QPixmap pixmap;
    QPicture picture;
    QPointer<QMovie> movie;
  };

  void noteShown(bool isBlank);

  QLabel& label_;
  Content own_, left_;
  bool showsBlank_ = false, hasNamedIt_ = false;
};

}  // namespace triptych::qt::detail
