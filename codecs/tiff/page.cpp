#include <bit>

#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/tiff/pixels.h"

namespace triptych::detail {
namespace {

/// The picture of one directory, pixel for pixel.
class TiffPageReader : public ImageReader {
 public:
  TiffPageReader(ByteView data, std::uint64_t directory, const DecodeLimits& limits,
                 ByteView inheritedProfile)
      : limits_(limits),
        fileBytes_(data.size()),
        file_(data, directory, limits),
        layout_(file_),
        model_(file_, layout_) {
    if (model_.profile.empty()) model_.profile = inheritedProfile;
    if (model_.profile.size() > limits.maxMetadataBytes) model_.profile = {};
    header_.format = "tiff";
    header_.size = layout_.size;
    const int orientation = file_.field<std::uint16_t>(TIFFTAG_ORIENTATION);
    header_.orientation = orientation >= 1 && orientation <= 8 ? orientation : 1;
    model_.describe(header_);
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    checkReadable();
    checkPixelLimit(layout_.piece, limits_);
    if (layout_.rowBytes(1) > 32)
      throw DecodeError("TIFF: a pixel has too many samples", ErrorKind::TooLarge);
    const auto [width, height] = layout_.size;
    const std::uint64_t common = fileBytes_ + bitmapBytes({width, 12});
    if (isLeftToLibtiff()) {
      const std::uint64_t pixelBytes = std::max<std::uint64_t>(4, layout_.rowBytes(1));
      return {1, common + layout_.codecBytes() + pixelCount(layout_.piece) * pixelBytes +
                     bitmapBytes({width, std::min(layout_.piece.height, height)})};
    }
    const std::size_t planes = layout_.isPlanar ? model_.samples.size() : 1;
    return {1, common + planes * (layout_.codecBytes() + layout_.bufferBytes())};
  }

  void readFrame(RowSink& sink) override {
    if (isLeftToLibtiff()) return readThroughLibtiff(sink);
    TiffPixels pixels(file_, layout_, model_);
    readTiffRows(file_, layout_, pixels.planes(), sink,
                 [&](std::span<const ByteView> rows) { sink.write(pixels.convert(rows)); });
  }

 private:
  bool isLeftToLibtiff() const { return model_.space == TiffColorModel::Space::Other; }

  void checkReadable() const {
    if (!tiff().TIFFIsCODECConfigured(static_cast<std::uint16_t>(layout_.compression)))
      throwUnsupportedTiff(concat("libtiff cannot read compression ", layout_.compression));
    if (isLeftToLibtiff()) return;
    if (!model_.type.isReadable())
      throwUnsupportedTiff(
          concat("it has an unusual kind of ", layout_.bitsPerSample, "-bit samples"));
    const bool lacksSamples = model_.samples.back() >= layout_.samplesPerPixel;
    if (model_.space == TiffColorModel::Space::Cmyk &&
        (lacksSamples || file_.field<std::uint16_t>(TIFFTAG_INKSET, INKSET_CMYK) != INKSET_CMYK)) {
      throwUnsupportedTiff("its inks are not cyan, magenta, yellow and black");
    }
    if (lacksSamples) throw DecodeError("TIFF: a pixel has too few samples");
  }

  // For YCbCr outside a JPEG, the old kind of JPEG, and LogLuv.
  void readThroughLibtiff(RowSink& sink) const {
    TIFFRGBAImage converter{};
    std::array<char, 1024> whyNot{};
    if (!tiff().TIFFRGBAImageBegin(&converter, file_.get(), 1, whyNot.data()))
      throwUnsupportedTiff(whyNot.data());
    const ImportedHandle<TIFFRGBAImage, &Libtiff::TIFFRGBAImageEnd> owner(&converter);
    if (model_.hasAlpha)
      throwUnsupportedTiff("libtiff cannot read alpha beside its kind of colour");
    converter.req_orientation = converter.orientation;  // As stored.
    const auto [width, height] = layout_.size;
    const std::size_t rowBytes = bitmapBytes({width, 1});
    std::vector<std::uint32_t> band(pixelCount({width, std::min(layout_.piece.height, height)}));
    for (int top = 0; top < height; top += layout_.piece.height) {
      const int rows = std::min(layout_.piece.height, height - top);
      converter.row_offset = top;
      if (!tiff().TIFFRGBAImageGet(&converter, band.data(), width, rows)) file_.fail();
      static_assert(std::endian::native == std::endian::little, "libtiff packs red lowest");
      for (int y = 0; y < rows; ++y)
        sink.write({reinterpret_cast<const std::uint8_t*>(band.data()) + y * rowBytes, rowBytes});
    }
  }

  DecodeLimits limits_;
  std::size_t fileBytes_;
  TiffFile file_;
  TiffLayout layout_;
  TiffColorModel model_;
  ImageHeader header_;
};

}  // namespace

std::unique_ptr<ImageReader> openTiffPage(ByteView data, std::uint64_t directory,
                                          const DecodeLimits& limits, ByteView inheritedProfile) {
  return std::make_unique<TiffPageReader>(data, directory, limits, inheritedProfile);
}

}  // namespace triptych::detail
