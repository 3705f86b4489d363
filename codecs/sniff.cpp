#include "codecs/sniff.h"

#include "codecs/formats/iso_boxes.h"
#include "codecs/media/signatures.h"
#include "codecs/raw/format.h"
#include "codecs/svg/encodings.h"
#include "codecs/svg/xml_tags.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::pair<std::string_view, DataKind> kSignatures[] = {
    {"\xff\xd8\xff", DataKind::Jpeg}, {"\x89PNG", DataKind::Png},
    {"GIF87a", DataKind::Gif},        {"GIF89a", DataKind::Gif},
    {"\xff\x0a", DataKind::JpegXl},   {"\0\0\0\x0cJXL "sv, DataKind::JpegXl},
    {"II*\0"sv, DataKind::Tiff},      {"MM\0*"sv, DataKind::Tiff},
    {"II+\0"sv, DataKind::Tiff},      {"MM\0+"sv, DataKind::Tiff},
    {"\0\0\1\0"sv, DataKind::Ico},    {"\0\0\2\0"sv, DataKind::Ico},
    {"%PDF-", DataKind::Pdf},
};

DataKind sniffBrands(ByteView data) {
  const std::vector<std::string_view> brands = brandsOf(data);
  if (std::ranges::any_of(brands, isAvifBrand)) return DataKind::Avif;
  const bool isStill = std::ranges::any_of(brands, isHeifBrand) && !isHeifWithoutStill(data);
  return isStill ? DataKind::Heic : DataKind::Media;
}

DataKind sniffMarkup(std::string_view text) {
  XmlTags tags(text);
  const std::optional<XmlTag> root = tags.next();
  const bool isHtml = startsWithIgnoringCase(tags.doctype(), "!doctype html");
  if (root ? root->name == "svg" && !isHtml : contains(text, "<svg")) return DataKind::Svg;
  const bool isXml = text.starts_with("<?xml") && !isHtml && (!root || root->name != "html");
  return isXml ? DataKind::Xml : DataKind::Html;
}

DataKind sniffText(std::string_view start) {
  if (start.starts_with("\xef\xbb\xbf")) start.remove_prefix(3);
  const std::string_view text = trim(start);
  const auto isBinary = [](char c) { return isControl(c) && !contains("\t\r\n\f", c); };
  if (std::ranges::any_of(text.substr(0, 2048), isBinary)) return DataKind::Unknown;
  if (text.starts_with('{') || text.starts_with('[')) return DataKind::Json;
  return text.starts_with('<') ? sniffMarkup(text) : DataKind::Text;
}

DataKind sniffEncodedText(ByteView data) {
  // A licence and an editor's entities can come before a drawing's first tag.
  constexpr std::size_t kLongestProlog = std::size_t{256} << 10;
  if (hasSignature(data, "\x1f\x8b")) {
    bool isWhole = false;
    const bool isSvg = sniffText(gunzipped(data, kLongestProlog, isWhole)) == DataKind::Svg;
    return isSvg ? DataKind::Svg : DataKind::Unknown;
  }
  const std::string_view start = asText(data).substr(0, kLongestProlog);
  const std::optional<std::string> converted = utf8OfUtf16(start);
  return sniffText(converted ? *converted : start);
}

std::string whyNotMedia(ByteView data) {
  const MediaFormat* format = mediaFormatOf(data);
  std::string_view what = "a video";
  if (format != nullptr && format->has(MediaFormat::kSound)) what = "sound";
  if (format != nullptr && format->name == "heics") what = "a HEIC sequence";
#ifdef TRIPTYCH_HAS_FFMPEG
  return concat("the data is ", what, ", not an image: showing it takes a loader's media option");
#else
  return concat("the data is ", what, ", not an image, and Triptych was built without FFmpeg");
#endif
}

}  // namespace

DataKind sniff(ByteView data) {
  if (data.empty()) return DataKind::Empty;
  if (!cameraRawFormatOf(data).empty()) return DataKind::CameraRaw;
  for (const auto& [signature, kind] : kSignatures) {
    if (hasSignature(data, signature)) return kind;
  }
  if (hasSignature(data, "RIFF") && hasSignature(data, "WEBP", 8)) return DataKind::Webp;
  if (hasSignature(data, "ftyp", 4)) return sniffBrands(data);
  // Two letters alone would also match text; the size of the header that follows is small.
  if (hasSignature(data, "BM") && hasSignature(data, "\0\0\0"sv, 15)) return DataKind::Bmp;
  const DataKind text = sniffEncodedText(data);
  return text == DataKind::Unknown && mediaFormatOf(data) != nullptr ? DataKind::Media : text;
}

bool endsWithinSignature(ByteView data) {
  constexpr std::size_t kLongestSignature = 32;
  const std::string_view text = asText(data);
  const auto mayBe = [&](std::string_view start) {
    return text.starts_with(start) || start.starts_with(text);
  };
  constexpr std::string_view kLooseStarts[] = {"RIFF", "BM",   "\0\0\0"sv, "IIR",
                                               "IIU",  "MMOR", "FUJIFILM"};
  return text.size() < kLongestSignature &&
         (std::ranges::any_of(kLooseStarts, mayBe) || std::ranges::any_of(
                                                          kSignatures,
                                                          [&](const auto& known) {
                                                            return known.second < DataKind::Pdf &&
                                                                   mayBe(known.first);
                                                          }));
}

std::string whyUndecodable(ByteView data) {
  const auto without = [](std::string_view format, std::string_view library) {
    return concat("the data is ", format, ", but Triptych was built without ", library);
  };
  const auto notAnImage = [](std::string_view what) {
    return concat("the data is ", what, ", not an image");
  };
  switch (sniff(data)) {
    case DataKind::Gif: return without("GIF", "giflib");
    case DataKind::Webp: return without("WebP", "libwebp");
    case DataKind::Avif: return without("AVIF", "libavif");
    case DataKind::Svg: return without("SVG", "librsvg");
    case DataKind::Heic: return without("HEIC", "libheif");
    case DataKind::JpegXl: return without("JPEG XL", "libjxl");
    case DataKind::Tiff: return without("TIFF", "libtiff");
    case DataKind::Pdf: return notAnImage("a PDF");
    case DataKind::Media: return whyNotMedia(data);
    case DataKind::Html: return notAnImage("an HTML page");
    case DataKind::Xml: return notAnImage("XML");
    case DataKind::Json: return notAnImage("JSON");
    case DataKind::Text: return notAnImage("text");
    case DataKind::Empty: return "the data is empty";
    default: return "the data is in no known image format";
  }
}

}  // namespace triptych::detail
