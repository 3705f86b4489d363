#include "codecs/tiff/pixels.h"

#include "codecs/decode_limits.h"
#include "codecs/pixels/premultiplied.h"

namespace triptych::detail {
namespace {

int photometricOf(const TiffFile& file, const TiffLayout& layout) {
  const std::uint16_t guess = layout.samplesPerPixel >= 3 ? PHOTOMETRIC_RGB
                              : layout.bitsPerSample == 1 ? PHOTOMETRIC_MINISWHITE
                                                          : PHOTOMETRIC_MINISBLACK;
  const int stated = file.field(TIFFTAG_PHOTOMETRIC, guess);
  if (stated != PHOTOMETRIC_YCBCR) return stated;
  if (layout.samplesPerPixel == 1) return PHOTOMETRIC_MINISBLACK;
  if (layout.isPlanar || layout.compression != COMPRESSION_JPEG) return stated;
  tiff().TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  return PHOTOMETRIC_RGB;
}

/// With the number of samples that the colour takes.
std::pair<TiffColorModel::Space, std::size_t> spaceOf(int photometric, std::size_t samples) {
  using enum TiffColorModel::Space;
  switch (photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK: return {Grey, 1};
    case PHOTOMETRIC_PALETTE: return {Palette, 1};
    case PHOTOMETRIC_RGB: return {Rgb, 3};
    case PHOTOMETRIC_SEPARATED: return {Cmyk, 4};
    case PHOTOMETRIC_CIELAB:
    case PHOTOMETRIC_ICCLAB: return {Lab, samples < 3 ? 1 : 3};
    default: return {Other, 0};
  }
}

ColorMeaning meaningOfWideSamples(const TiffColorModel& model) {
  if (model.space == TiffColorModel::Space::Lab) return {makeRgbProfile(kSrgbPrimaries, 1.0)};
  return model.isDeep() ? ColorMeaning::ofProfile(model.profile) : ColorMeaning();
}

LabCoding labCodingOf(const TiffFile& file, const TiffColorModel& model) {
  const float* white = file.field<float*>(TIFFTAG_WHITEPOINT);
  const bool isUnderD65 = white != nullptr && white[0] < 0.33F;
  if (model.type.kind == SampleType::Kind::Float)
    return {65'535, 32'767.5F, 65'535.0F / 256, isUnderD65};
  if (model.type.bits == 8) return {65'535, 128 * 257, 257, isUnderD65};
  return {model.photometric == PHOTOMETRIC_ICCLAB ? 65'280.0F : 65'535.0F, 32'768, 256, isUnderD65};
}

ByteView bytesOfSamples(std::span<const std::uint16_t> samples) {
  return {reinterpret_cast<const std::uint8_t*>(samples.data()), samples.size_bytes()};
}

}  // namespace

TiffColorModel::TiffColorModel(const TiffFile& file, const TiffLayout& layout)
    : photometric(photometricOf(file, layout)),
      profile(file.list<std::uint32_t, std::uint8_t>(TIFFTAG_ICCPROFILE)) {
  const int format = file.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  type = {format == SAMPLEFORMAT_IEEEFP ? SampleType::Kind::Float
          : format == SAMPLEFORMAT_INT  ? SampleType::Kind::Signed
                                        : SampleType::Kind::Unsigned,
          format >= SAMPLEFORMAT_COMPLEXINT ? 0 : layout.bitsPerSample};
  std::size_t colors = 0;
  std::tie(space, colors) = spaceOf(photometric, layout.samplesPerPixel);
  while (samples.size() < colors) samples.push_back(samples.size());

  const auto extras = file.list<std::uint16_t, std::uint16_t>(TIFFTAG_EXTRASAMPLES);
  const auto alpha = std::ranges::find_if(extras, [](int kind) {
    return kind == EXTRASAMPLE_ASSOCALPHA || kind == EXTRASAMPLE_UNASSALPHA;
  });
  const auto place = static_cast<std::ptrdiff_t>(layout.samplesPerPixel) - (extras.end() - alpha);
  hasAlpha = alpha != extras.end() && std::cmp_greater_equal(place, colors);
  if (!hasAlpha) return;
  isPremultiplied = *alpha == EXTRASAMPLE_ASSOCALPHA;
  samples.push_back(place);
}

void TiffColorModel::describe(ImageHeader& header) const {
  header.channels = hasAlpha               ? Channels::Rgba
                    : space == Space::Cmyk ? Channels::Cmyk
                                           : Channels::Opaque;
  header.grey = space == Space::Grey;
  const bool isConverted = isDeep() || space == Space::Lab || (space == Space::Cmyk && hasAlpha);
  if (!isConverted) header.iccProfile.assign(profile.begin(), profile.end());
}

TiffPixels::TiffPixels(const TiffFile& file, const TiffLayout& layout, const TiffColorModel& model)
    : layout_(layout),
      model_(model),
      planes_(layout.isPlanar ? model.samples : std::vector<std::size_t>{0}),
      row_(bitmapBytes({layout.size.width + 8, 1})),
      deep_(meaningOfWideSamples(model), model.space == Space::Grey) {
  if (model.space == Space::Lab) lab_ = labCodingOf(file, model);
  if (model.space == Space::Palette) readPalette(file);
  if (model.space == Space::Cmyk && model.hasAlpha) inks_.emplace(model.profile);
  if (layout.samplesPerPixel == 1 && 8 % model.type.bits == 0) buildByteTable();
}

void TiffPixels::readPalette(const TiffFile& file) {
  std::uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
  if (model_.type.bits > 16 ||
      !tiff().TIFFGetFieldDefaulted(file.get(), TIFFTAG_COLORMAP, &red, &green, &blue)) {
    throw DecodeError("TIFF: the palette is missing");
  }
  int brightest = 0;
  for (std::size_t index = 0; index < std::size_t{1} << model_.type.bits; ++index) {
    palette_.push_back({red[index], green[index], blue[index]});
    brightest = std::max<int>(brightest, std::ranges::max(palette_.back()));
  }
  // Old programs wrote 8-bit values, and others leave the low byte 0.
  const bool fillsLowBytes = std::ranges::any_of(
      palette_, [](const auto& color) { return (color[0] | color[1] | color[2]) % 256 != 0; });
  if (brightest > 255 && fillsLowBytes) return;
  for (auto& color : palette_) {
    for (std::uint16_t& value : color)
      value = static_cast<std::uint16_t>((brightest > 255 ? value / 256 : value) * 257);
  }
}

// Scans and faxes are large, and a byte of them can become pixels at one look.
void TiffPixels::buildByteTable() {
  pixelsOfByte_.resize(256);
  for (std::size_t value = 0; value < 256; ++value) {
    const auto byte = static_cast<std::uint8_t>(value);
    const ByteView row(&byte, 1);
    std::ranges::copy(convertAny({&row, 1}, 8 / model_.type.bits), pixelsOfByte_[value].begin());
  }
}

SampleRun TiffPixels::runOf(std::span<const ByteView> rows, std::size_t channel) const {
  if (layout_.isPlanar) return {rows[channel].data()};
  return {rows[0].data(), model_.samples[channel], layout_.samplesPerPixel};
}

ByteView TiffPixels::convert(std::span<const ByteView> rows) {
  if (!pixelsOfByte_.empty()) return lookUpBytes(rows[0]);
  const bool isPlain = model_.type.bits == 8 && model_.type.kind == SampleType::Kind::Unsigned &&
                       (model_.space == Space::Rgb || (model_.space == Space::Cmyk && !inks_));
  return isPlain ? gatherBytes(rows) : convertAny(rows, layout_.size.width);
}

ByteView TiffPixels::lookUpBytes(ByteView row) {
  const std::size_t step = 32 / model_.type.bits;
  std::uint8_t* out = row_.data();
  for (const std::uint8_t byte : row) {
    std::memcpy(out, pixelsOfByte_[byte].data(), 32);
    out += step;
  }
  return {row_.data(), bitmapBytes({layout_.size.width, 1})};
}

ByteView TiffPixels::gatherBytes(std::span<const ByteView> rows) {
  const bool hasFourth = model_.samples.size() == 4;
  const auto start = [&](std::size_t channel) {
    const SampleRun run = runOf(rows, channel);
    return run.row + run.first;
  };
  const std::uint8_t *first = start(0), *second = start(1), *third = start(2),
                     *fourth = start(hasFourth ? 3 : 0);
  const std::size_t step = runOf(rows, 0).step;
  const std::uint32_t opacity = hasFourth ? 0 : 0xff000000;
  const std::uint32_t inversion = model_.space == Space::Cmyk ? 0xffffffff : 0;
  const std::span out(row_.data(), bitmapBytes({layout_.size.width, 1}));
  for (std::size_t to = 0, at = 0; to < out.size(); to += 4, at += step) {
    const std::uint32_t pixel = (first[at] | second[at] << 8 | third[at] << 16 |
                                 std::uint32_t{fourth[at]} << 24 | opacity) ^
                                inversion;
    std::memcpy(&out[to], &pixel, 4);
  }
  if (model_.isPremultiplied) unpremultiply(out);
  return out;
}

ByteView TiffPixels::convertAny(std::span<const ByteView> rows, std::size_t width) {
  wide_.assign(4 * width, 0xffff);
  widenColor(rows);
  if (model_.hasAlpha) {
    if (inks_) wideAlpha_.resize(wide_.size());
    widenSamples(model_.type, runOf(rows, model_.samples.size() - 1), {},
                 std::span(inks_ ? wideAlpha_ : wide_).subspan(3));
  }
  if (inks_) return convertInksWithAlpha();
  if (model_.isPremultiplied && model_.space != Space::Lab) unpremultiply(wide_);

  if (model_.space == Space::Lab) labToLinearSrgb(wide_, lab_);
  const bool isCmyk = model_.space == Space::Cmyk;
  for (std::size_t at = 0;
       (isCmyk || model_.photometric == PHOTOMETRIC_MINISWHITE) && at < wide_.size(); ++at) {
    if (isCmyk || at % 4 != 3) wide_[at] ^= 0xffff;
  }
  return deep_.convert(bytesOfSamples(wide_));
}

/// Fills three places of each pixel, or four with inks.
void TiffPixels::widenColor(std::span<const ByteView> rows) {
  const bool isLab = model_.space == Space::Lab;
  const std::size_t colors = model_.samples.size() - (model_.hasAlpha ? 1 : 0);
  for (std::size_t channel = 0; channel < colors; ++channel) {
    SampleType type = model_.type;
    // Whatever the tag says, Lab's L* has no sign, and CIELAB's a* and b* have one.
    if (type.kind != SampleType::Kind::Float && (isLab || !palette_.empty())) {
      const bool isSigned = channel > 0 && model_.photometric == PHOTOMETRIC_CIELAB;
      type.kind = isSigned ? SampleType::Kind::Signed : SampleType::Kind::Unsigned;
    }
    const SampleRange range = !isLab         ? SampleRange()
                              : channel == 0 ? SampleRange{0, 100}
                                             : SampleRange{-128, 128};
    widenSamples(type, runOf(rows, channel), range, std::span(wide_).subspan(channel));
  }
  if (colors > 1) return;
  const auto neutral = static_cast<std::uint16_t>(lab_.neutral);
  for (std::size_t at = 0; at < wide_.size(); at += 4) {
    wide_[at + 1] = wide_[at + 2] = isLab ? neutral : wide_[at];
    if (!palette_.empty())
      std::ranges::copy(palette_[wide_[at] * palette_.size() >> 16], &wide_[at]);
  }
}

ByteView TiffPixels::convertInksWithAlpha() {
  const std::span out(row_.data(), wide_.size());
  for (std::size_t at = 0; at < out.size(); ++at) {
    const std::uint32_t alpha = model_.isPremultiplied ? wideAlpha_[at | 3] : 0xffff;
    const std::uint32_t ink = alpha == 0 ? 0 : std::min(0xffffU, wide_[at] * 0xffffU / alpha);
    out[at] = cutTo8Bits(static_cast<std::uint16_t>(0xffff - ink));
  }
  inks_->convert(out);
  for (std::size_t at = 3; at < out.size(); at += 4) out[at] = cutTo8Bits(wideAlpha_[at]);
  return out;
}

}  // namespace triptych::detail
