#include "loader/qt/gui/text_images.h"

#include <QFontMetricsF>
#include <QGuiApplication>
#include <QPalette>
#include <QPixmap>
#include <span>

#include "loader/qt/gui/resource_guard.h"
#include "triptych/qt/rich_text.h"

namespace triptych::qt {
namespace detail {
namespace {

// Until an image's own is known. Much smaller, and a whole article would be near the view.
constexpr QSizeF kAssumedSize(128, 96);
// What counts as in view of a document that has no widget.
constexpr QRectF kFirstPage(0, 0, 1000, 1000);

QString altTextOf(const QTextFormat& format) {
  return format.stringProperty(QTextFormat::ImageAltText);
}

bool hasNothingForFailure(const Picture& picture) {
  return picture.status() == Picture::Status::Error && picture.layer().image.isNull();
}

}  // namespace

TextImages& TextImages::attach(QTextDocument& document, LoaderRef loader, MakeRequest makeRequest,
                               TextViewport* viewport) {
  ResourceGuard::protect(document);
  auto* images = document.findChild<TextImages*>({}, Qt::FindDirectChildrenOnly);
  if (images == nullptr) images = new TextImages(document);
  images->entries_.clear();
  images->loader_ = std::move(loader);
  images->makeRequest_ = std::move(makeRequest);
  if (viewport != nullptr) images->viewport_ = viewport;
  images->takeOverLayout();
  return *images;
}

TextImages::TextImages(QTextDocument& document) : QObject(&document), document_(document) {
  sweep_.setSingleShot(true);
  connect(&sweep_, &QTimer::timeout, this, &TextImages::sweep);
  document.documentLayout();  // Qt makes it on first use.
  connect(&document, &QTextDocument::documentLayoutChanged, this, &TextImages::takeOverLayout);
  connect(&document, &QTextDocument::contentsChanged, this, [this] {
    hasTextChanged_ = true;
    scheduleSweep();
  });
  connect(&document, &QTextDocument::baseUrlChanged, this, [this] {
    entries_.clear();
    takeOverLayout();
  });
}

void TextImages::takeOverLayout() {
  QAbstractTextDocumentLayout* layout = document_.documentLayout();
  layout->registerHandler(QTextFormat::ImageObject, this);
  connect(layout, &QAbstractTextDocumentLayout::documentSizeChanged, this,
          &TextImages::scheduleSweep, Qt::UniqueConnection);
  layOutAgain(document_, 0, document_.characterCount());
  hasTextChanged_ = true;
  scheduleSweep();
}

void TextImages::forgetViewport(const TextViewport& viewport) {
  if (viewport_ == &viewport) viewport_ = nullptr;
}

TextImages::Entry& TextImages::entryFor(const QTextImageFormat& format) {
  const QSizeF stated = statedSizeOf(format);
  Entry& entry = entries_[{format.name(), stated.width(), stated.height()}];
  if (entry.picture) return entry;
  entry.stated = stated;
  const auto onLookChanged = [this, &entry] {
    const QRectF drawn = std::exchange(entry.drawn, {});
    if (!drawn.isEmpty()) Q_EMIT document_.documentLayout()->update(drawn);
  };
  const auto onSizeChanged = [this, &entry] {
    entry.needsLayout = true;
    scheduleSweep();
  };
  entry.picture = std::make_unique<Picture>(
      loader_, Picture::Hooks{onLookChanged, onSizeChanged, [&entry, onSizeChanged] {
                                if (entry.picture->status() == Picture::Status::Error)
                                  onSizeChanged();
                              }});
  const QUrl url = document_.baseUrl().resolved(QUrl(format.name()));
  entry.picture->setRequest(makeRequest_ ? makeRequest_(url) : Request(url));
  return entry;
}

QImage TextImages::addedResource(const QTextImageFormat& format) const {
  const QVariant resource = document_.resource(QTextDocument::ImageResource, QUrl(format.name()));
  if (resource.typeId() == QMetaType::QPixmap) return resource.value<QPixmap>().toImage();
  if (resource.typeId() != QMetaType::QByteArray) return resource.value<QImage>();
  QImage image = QImage::fromData(resource.toByteArray());
  document_.addResource(QTextDocument::ImageResource, QUrl(format.name()), image);
  return image;
}

QSizeF TextImages::ownSize(const QTextImageFormat& format) {
  if (const QImage added = addedResource(format); !added.isNull())
    return added.deviceIndependentSize();
  const Picture& picture = *entryFor(format).picture;
  if (hasNothingForFailure(picture))
    return QFontMetricsF(format.font().resolve(document_.defaultFont()))
        .size(Qt::TextSingleLine, altTextOf(format))
        .expandedTo({1, 1});
  if (picture.status() == Picture::Status::Error) return picture.layer().image.size();
  if (picture.shape().isEmpty()) return kAssumedSize;
  const std::optional<Size> box = picture.request().value().rendition().box;
  const QSizeF shape = picture.shape();
  return box ? shape.scaled(shape.boundedTo(QSize(box->width, box->height)), Qt::KeepAspectRatio)
             : shape;
}

QSizeF TextImages::intrinsicSize(QTextDocument* /*document*/, int position,
                                 const QTextFormat& format) {
  const QTextImageFormat image = format.toImageFormat();
  return fittedSize(statedSizeOf(image), ownSize(image), document_, position);
}

// It is loaded whole and never enlarged, whatever size a stranger states, and stretched as it is
// drawn.
Frame TextImages::frameOf(const Entry& entry, qreal ratio) const {
  constexpr int kLongestDrawing = 4096;
  constexpr std::size_t kMostLookedAt = 8;  // An emoji may be in the text a thousand times.
  const Picture& picture = *entry.picture;
  const QSize shape = picture.shape();
  // Until the shape is known, as much width as there is, so that the first load is the right one.
  const QSizeF own = shape.isEmpty() ? QSizeF(kLongestDrawing, 1) : shape;
  QSize size;
  for (const int position :
       std::span(entry.positions).first(std::min(kMostLookedAt, entry.positions.size())))
    size = size.expandedTo(fittedSize(entry.stated, own, document_, position).toSize());
  if (shape.isEmpty() && entry.stated.isEmpty())
    size.setHeight(entry.stated.height() > 0 ? qCeil(entry.stated.height()) : kLongestDrawing);
  const Rendition& rendition = picture.request().value().rendition();
  const Fit fit = entry.stated.isEmpty() && !rendition.box ? Fit::Contain : rendition.fit;
  if (!shape.isEmpty() && fit == Fit::Contain)
    size = shape.scaled(size, Qt::KeepAspectRatioByExpanding);
  if (shape.isEmpty() || picture.image().original.scalable || fit != Fit::Contain)
    size = size.boundedTo({kLongestDrawing, kLongestDrawing});
  return {inDevicePixels(rendition.box.value_or(Size{size.width(), size.height()}), ratio), fit};
}

void TextImages::drawObject(QPainter* painter, const QRectF& rect, QTextDocument* /*document*/,
                            int /*position*/, const QTextFormat& format) {
  const QTextImageFormat image = format.toImageFormat();
  if (const QImage added = addedResource(image); !added.isNull())
    return paintLayers(*painter, {{added}}, rect, {Fit::Fill});
  if (hasTextChanged_) findImages();
  Entry& entry = entryFor(image);
  Picture& picture = *entry.picture;
  const Frame frame = frameOf(entry, painter->device()->devicePixelRatio());
  if (!entry.positions.empty()) picture.follow(Sight::InSight, frame);
  entry.drawn |= rect;
  if (hasNothingForFailure(picture)) {
    painter->save();
    painter->setFont(image.font().resolve(document_.defaultFont()));
    painter->setPen(QGuiApplication::palette().color(QPalette::PlaceholderText));
    painter->drawText(rect, Qt::AlignCenter, altTextOf(format));
    return painter->restore();
  }
  const bool stretches = !entry.stated.isEmpty() && frame.fit == Fit::Contain;
  paintLayers(*painter, picture.layers(), rect, {stretches ? Fit::Fill : frame.fit});
  picture.notePainted();
}

void TextImages::findImages() {
  hasTextChanged_ = false;
  for (auto& [key, entry] : entries_) entry.positions.clear();
  for (const auto& [position, format] : imagesIn(document_)) {
    if (addedResource(format).isNull()) entryFor(format).positions.push_back(position);
  }
  std::erase_if(entries_, [](const auto& one) { return one.second.positions.empty(); });
}

void TextImages::layOutChanged() {
  std::vector<int> positions;
  for (auto& [key, entry] : entries_) {
    if (std::exchange(entry.needsLayout, false) && entry.stated.isEmpty())
      positions.insert(positions.end(), entry.positions.begin(), entry.positions.end());
  }
  if (positions.empty()) return;
  const auto [first, last] = std::ranges::minmax(positions);
  const auto change = [this, first = first, length = last - first + 1] {
    layOutAgain(document_, first, length);
    // Qt would say so only later, and until then the scroll bar has its old range.
    QAbstractTextDocumentLayout& layout = *document_.documentLayout();
    Q_EMIT layout.documentSizeChanged(layout.documentSize());
  };
  viewport_ != nullptr ? viewport_->keepPlaceDuring(change) : change();
}

void TextImages::sweep() {
  if (hasTextChanged_) findImages();
  layOutChanged();
  const std::optional<QRectF> visible =
      viewport_ != nullptr ? viewport_->visibleRect() : kFirstPage;
  if (!visible) return;
  const qreal ratio =
      viewport_ != nullptr ? viewport_->devicePixelRatio() : qGuiApp->devicePixelRatio();
  for (auto& [key, entry] : entries_) {
    Sight sight = Sight::Far;
    for (const int position : entry.positions)
      sight = std::min(sight, sightWithin(lineAt(document_, position), *visible));
    // With no widget, only drawing tells what else is in view, and at what ratio.
    if (viewport_ == nullptr && (sight != Sight::InSight || !entry.drawn.isEmpty())) continue;
    entry.picture->follow(sight, sight <= Sight::Near ? frameOf(entry, ratio) : Frame());
  }
}

}  // namespace detail

void showImages(ImageLoader& loader, QTextDocument* document, MakeRequest makeRequest) {
  if (document == nullptr) throw std::invalid_argument("the document is null");
  detail::TextImages::attach(*document, detail::LoaderRef(loader), std::move(makeRequest), nullptr);
}

}  // namespace triptych::qt
