#include "codecs/caught.h"
#include "codecs/pixels/cosine_plane.h"
#include "src/support/base64.h"
#include "triptych/placeholder.h"

namespace triptych {
namespace {

/// A ThumbHash's fields, which are packed from the lowest bit of its first byte.
class HashFields {
 public:
  explicit HashFields(ByteView hash) : hash_(hash) {}

  int number(int width) {
    int value = 0;
    for (int place = 0; place < width; ++place, ++bit_) {
      if (bit_ / 8 >= hash_.size()) throw DecodeError("the ThumbHash is too short");
      value |= (hash_[bit_ / 8] >> bit_ % 8 & 1) << place;
    }
    return value;
  }

  double unit(int width) { return number(width) / static_cast<double>((1 << width) - 1); }
  double signedUnit(int width) { return 2 * unit(width) - 1; }

  /// Reads the low-frequency triangle of a grid of terms, and sums it.
  std::vector<double> plane(double average, double scale, Size grid, Size size) {
    std::vector<detail::CosineTerm> terms{{0, 0, average}};
    for (int y = 0; y < grid.height; ++y) {
      for (int x = y == 0 ? 1 : 0; x * grid.height < grid.width * (grid.height - y); ++x) {
        terms.push_back({x, y, 2 * scale * signedUnit(4)});
      }
    }
    return detail::sumCosines(terms, size, 0.5);
  }

 private:
  ByteView hash_;
  std::size_t bit_ = 0;
};

BitmapPtr renderThumbHash(ByteView hash) {
  constexpr double kSaturationBoost = 1.25;  // The format's allowance for its coarse colour steps.
  HashFields fields(hash);
  const double lumaAverage = fields.unit(6);
  const double yellowAverage = fields.signedUnit(6);
  const double redAverage = fields.signedUnit(6);
  const double lumaScale = fields.unit(5);
  const bool hasAlpha = fields.number(1) == 1;
  const int shortTerms = std::max(1, fields.number(3));
  const double yellowScale = fields.unit(6) * kSaturationBoost;
  const double redScale = fields.unit(6) * kSaturationBoost;
  const bool landscape = fields.number(1) == 1;
  const double alphaAverage = hasAlpha ? fields.unit(4) : 1;
  const double alphaScale = hasAlpha ? fields.unit(4) : 0;

  const int longTerms = hasAlpha ? 5 : 7;
  const Size shape = landscape ? Size{longTerms, shortTerms} : Size{shortTerms, longTerms};
  const auto side = [&](int terms) {
    return static_cast<int>(std::lround(32.0 * terms / std::max(shortTerms, longTerms)));
  };
  const Size size{side(shape.width), side(shape.height)};
  const auto luma = fields.plane(lumaAverage, lumaScale,
                                 {std::max(3, shape.width), std::max(3, shape.height)}, size);
  const auto yellow = fields.plane(yellowAverage, yellowScale, {3, 3}, size);
  const auto red = fields.plane(redAverage, redScale, {3, 3}, size);
  const auto alpha = fields.plane(alphaAverage, alphaScale, hasAlpha ? Size{5, 5} : Size{}, size);

  auto bitmap = std::make_shared<Bitmap>(size);
  auto out = bitmap->pixels().begin();
  for (std::size_t at = 0; at < luma.size(); ++at) {
    const double redAndGreen = luma[at] + yellow[at] / 3;
    for (const double value : {redAndGreen + red[at] / 2, redAndGreen - red[at] / 2,
                               luma[at] - 2 * yellow[at] / 3, alpha[at]}) {
      *out++ = detail::unitToByte(value);
    }
  }
  return bitmap;
}

}  // namespace

Result<BitmapPtr> decodeThumbHash(std::string_view base64) {
  const std::optional<Bytes> hash = detail::decodeBase64(base64);
  if (!hash) return Error{ErrorKind::Corrupt, "the ThumbHash is not base64"};
  return detail::caught([&] { return renderThumbHash(*hash); });
}

}  // namespace triptych
