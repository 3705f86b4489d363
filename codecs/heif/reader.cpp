#include <cstring>

#include "codecs/copies_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/heif/item_rows.h"
#include "codecs/heif/view.h"
#include "codecs/pixels/deep_rows.h"
#include "codecs/pixels/premultiplied.h"

namespace triptych::detail {
namespace {

/// From the nearest item that says anything of it. For a grid, that may be its first tile.
ColorMeaning colorOfView(const HeifView& view, const DecodeLimits& limits) {
  std::vector<const HeifItem*> items = view.chain;
  if (!view.stored().sources.empty()) items.push_back(view.stored().sources.front());
  const auto nearest = [&](auto isWanted) {
    for (const HeifItem* item : items) {
      const auto found = std::ranges::find_if(item->properties, isWanted);
      if (found != item->properties.end() && found->payload.size() >= 8)
        return found->payload.subspan(4);
    }
    return ByteView();
  };
  ByteReader codes(nearest(&HeifItem::Property::isCodePoints));
  ColorMeaning coded;
  if (codes.remaining() > 0) {
    const int primaries = codes.u16();
    coded = ColorMeaning::ofCodePoints(primaries, codes.u16());
  }
  const ByteView profile = nearest(&HeifItem::Property::isProfile);
  if (coded.hdr || profile.empty() || profile.size() > limits.maxMetadataBytes) return coded;
  return ColorMeaning::ofProfile(profile);
}

/// One of a file's pictures.
class HeifPictureReader : public ImageReader {
 public:
  HeifPictureReader(const HeifFile& file, const HeifItem& item, const DecodeLimits& limits)
      : limits_(limits),
        view_(HeifView::of(item)),
        rows_(file, view_.stored(), HeifItemRows::Part::Color),
        color_(colorOfView(view_, limits)) {
    for (const HeifItem* link : view_.chain) {
      if (link->alpha == nullptr || alpha_) continue;
      // Alpha has the transforms of its picture, so the two agree as they are stored.
      alpha_.emplace(file, HeifView::of(*link->alpha).stored(), HeifItemRows::Part::Alpha);
      isPremultiplied_ = link->isPremultiplied;
    }
    color_.setPeakNits(findPeakNits(file.data()));
    header_.format = "heic";
    header_.size = view_.size;
    header_.orientation = view_.orientation;
    header_.channels = alpha_ || rows_.hasInnerAlpha() ? Channels::Rgba : Channels::Opaque;
    if (!color_.needsDeepConversion(rows_.bits())) header_.iccProfile = color_.profile;
  }

  const ImageHeader& header() const override { return header_; }

  bool looksLike(const HeifPictureReader& other) const {
    return header_.orientation == other.header_.orientation &&
           header_.channels == other.header_.channels && rows_.bits() == other.rows_.bits() &&
           color_.profile == other.color_.profile &&
           color_.hdr.has_value() == other.color_.hdr.has_value();
  }

  ReadPlan plan(double /*reduction*/) override {
    const auto checkedBytes = [&](const HeifItemRows& rows) {
      checkPixelLimit(rows.size(), limits_);
      checkPixelLimit(rows.tileSize(), limits_);
      return rows.memoryNeeded();
    };
    return {1, checkedBytes(rows_) + (alpha_ ? checkedBytes(*alpha_) : 0) +
                   bitmapBytes({header_.size.width, 4})};
  }

  void readFrame(RowSink& sink) override {
    const int bits = rows_.bits();
    const std::size_t pixelBytes = bits > 8 ? 8 : 4;
    std::optional<DeepRows> deep;
    if (bits > 8 || color_.hdr) deep.emplace(color_, true);
    Bytes withAlpha;
    for (int y = view_.top; y < view_.top + view_.size.height; ++y) {
      ByteView pixels =
          rows_.row(y, sink).subspan(view_.left * pixelBytes, view_.size.width * pixelBytes);
      if (deep) pixels = deep->convert(pixels, bits);
      if (alpha_) {
        withAlpha.assign(pixels.begin(), pixels.end());
        addAlpha(y, withAlpha, sink);
        pixels = withAlpha;
      }
      sink.write(pixels);
    }
  }

 private:
  // It may have a size and a depth of its own.
  void addAlpha(int y, Bytes& rgba, const RowSink& sink) {
    const Size own = alpha_->size(), color = rows_.size();
    const ByteView samples =
        alpha_->row(static_cast<int>(std::int64_t{y} * own.height / color.height), sink);
    const unsigned most = (1U << alpha_->bits()) - 1;
    for (std::size_t x = 0; x < rgba.size() / 4; ++x) {
      const std::size_t column = view_.left + x;
      const std::size_t at = own.width == color.width ? column : column * own.width / color.width;
      std::uint16_t sample = samples[at];
      if (most > 255) {
        std::memcpy(&sample, &samples[2 * at], 2);
        sample = static_cast<std::uint16_t>((sample * 255 + most / 2) / most);
      }
      rgba[4 * x + 3] = static_cast<std::uint8_t>(sample);
    }
    if (isPremultiplied_) unpremultiply(rgba);
  }

  DecodeLimits limits_;
  HeifView view_;
  HeifItemRows rows_;
  std::optional<HeifItemRows> alpha_;
  bool isPremultiplied_ = false;
  ColorMeaning color_;
  ImageHeader header_;
};

class HeicReader : public CopiesReader {
 public:
  HeicReader(ByteView data, const DecodeLimits& limits)
      : CopiesReader(limits), file_(data), picture_(file_, file_.primary(), limits) {
    loadLibheif();
    header_ = picture_.header();
    if (!limits.acceptPartial) requireWholeFile();
  }

 private:
  // Or a sound thumbnail would get a cut file cached.
  void requireWholeFile() const {
    if (endsWithinMediaData(file_.data())) throwTruncated();
  }

  std::vector<Opener> copiesFor(double reduction) override {
    requireWholeFile();
    const auto openerOf = [this](const HeifItem* item) -> Opener {
      return [this, item](const DecodeLimits& limits) {
        return std::make_unique<HeifPictureReader>(file_, *item, limits);
      };
    };
    const HeifItem& primary = file_.primary();
    const auto thumbnail = std::ranges::find_if(
        primary.thumbnails, [&](const HeifItem* item) { return mayUse(*item, reduction); });
    if (thumbnail == primary.thumbnails.end()) return {openerOf(&primary)};
    return {openerOf(*thumbnail), openerOf(&primary)};
  }

  // A thumbnail is compressed as hard as the picture, which shows unless it shrinks too.
  bool mayUse(const HeifItem& item, double reduction) const {
    constexpr double kLeastReduction = 2;
    try {
      const HeifPictureReader thumbnail(file_, item, limits_);
      return thumbnail.looksLike(picture_) &&
             mayStandIn(thumbnail.header().size, header_.size, reduction, kLeastReduction);
    } catch (const DecodeError&) {
      return false;
    }
  }

  HeifFile file_;
  HeifPictureReader picture_;
};

}  // namespace

std::unique_ptr<ImageReader> openHeic(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<HeicReader>(data, limits);
}

}  // namespace triptych::detail
