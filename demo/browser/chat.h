#pragma once

#include <QBoxLayout>
#include <QScrollArea>
#include <QSplitter>
#include <QTextBrowser>

#include "demo/samples/sample_server.h"
#include "triptych/qt.h"

namespace browser {

/// A conversation with avatars, photos of unknown shape and an animation, beside an article.
class Chat : public QSplitter {
 public:
  Chat(triptych::ImageLoader& loader, const triptych::samples::SampleServer& server)
      : loader_(loader), server_(server) {
    auto* conversation = new QScrollArea(this);
    conversation->setWidgetResizable(true);
    conversation->setWidget(new QWidget);
    auto* messages = new QVBoxLayout(conversation->widget());
    for (int index = 0; index < 200; ++index) messages->addLayout(makeMessage(index));

    auto* article = new QTextBrowser(this);
    triptych::qt::showImages(loader, article);
    article->setHtml(makeArticle());
    setSizes({1000, 1000});
  }

 private:
  QString photoUrl(int index) const {
    constexpr triptych::Size kShapes[] = {{1600, 500}, {600, 800}, {900, 900}, {1500, 1000}};
    return QString::fromStdString(server_.url(index, kShapes[index % 4]));
  }

  QLayout* makeMessage(int index) const {
    using triptych::qt::ImageView;
    auto* avatar = new ImageView(loader_);
    avatar->setFixedSize(40, 40);
    avatar->setCornerRadius(20);
    avatar->setSource(triptych::Request(server_.url(index % 3)).fit(triptych::Fit::Cover));

    const bool isAnimation = index % 5 == 1;
    auto* photo = new ImageView(loader_);
    photo->setAdjustsToImage(true);
    photo->setCornerRadius(8);
    photo->setPlaceholderIcon(style()->standardIcon(QStyle::SP_FileIcon));
    photo->setSource(isAnimation ? triptych::Request(server_.animationUrl()).size(180, 180)
                                 : triptych::Request(photoUrl(index)).size(360, 200));

    auto* body = new QVBoxLayout;
    body->addWidget(new QLabel(QString("<b>Walker %1</b><br>%2")
                                   .arg(index % 3 + 1)
                                   .arg(isAnimation ? "This one moves." : "The view from here.")));
    body->addWidget(photo, 0, Qt::AlignLeft);
    auto* message = new QHBoxLayout;
    message->addWidget(avatar, 0, Qt::AlignTop);
    message->addLayout(body, 1);
    return message;
  }

  QString makeArticle() const {
    QString html = "<h1>A walk in the hills</h1>";
    for (int day = 0; day < 40; ++day) {
      html += QString(
                  "<h3>Day %1</h3><p>Each picture is fitted to the page, and loads as it comes "
                  "near. This one <img src='%2' height=16> is part of the line.</p>"
                  "<p><img src='%3'></p>")
                  .arg(day + 1)
                  .arg(QString::fromStdString(server_.animationUrl()), photoUrl(day + 4));
    }
    return html;
  }

  triptych::ImageLoader& loader_;
  const triptych::samples::SampleServer& server_;
};

}  // namespace browser
