#include "codecs/truncation.h"
#include "tests/support/images.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

using namespace std::string_literals;

TEST(Formats, OtherDataIsNamed) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "empty"},
      {"\xef\xbb\xbf\n<!DOCTYPE html><body><svg/>", "HTML"},
      {"<h1>Sign in</h1>", "HTML"},
      {"<div><svg></svg></div>", "HTML"},
      {"<?xml version='1.0'?><Error/>", "XML"},
      {"\0\0\0\x14"s
       "ftypisom\0\0\0\0mp41"s,
       "video"},
      {"{\"error\": 1}", "JSON"},
      {"BMW is not a bitmap, however it starts", "text"},
      {"\1\2\3\4", "no known"}};
  for (const auto& [data, name] : cases)
    EXPECT_THAT(decodeText(data), FailsWith(ErrorKind::Unsupported, name));
}

TEST(Formats, ACutFileIsAnErrorAtAnySize) {
  const Bitmap picture = noise({64, 64}, 1);
  for (const std::string& file :
       {makeJpeg(picture), makeJpeg(picture, {.progressive = true}),
        makeJpeg(picture, {.arithmetic = true}), encoded(picture),
        makeBmp({64, 64}, 32, 0, "", std::string(asText(picture.pixels())))}) {
    for (std::size_t length = 20; length < file.size() - 20; length += 37) {
      for (const int side : {8, 64}) {
        ASSERT_THAT(decodeText(file.substr(0, length), {Size{side, side}}),
                    FailsWith(ErrorKind::Corrupt, "cut short"))
            << file.substr(0, 4) << " cut to " << length << " of " << file.size();
      }
    }
  }
}

TEST(Formats, TheStartOfAFileGivesItsUprightSizeOrNone) {
  const Bitmap picture = noise({90, 60}, 1);
  std::vector<std::string> files{
      makeJpeg(picture, {.exif = exifBlock(6)}), makeJpeg(picture, {.progressive = true}),
      PngBuilder({90, 60}).chunk("eXIf", exifBlock(8)).pixels(picture).finish(),
      makeBmp({90, 60}, 32, 0, "", std::string(asText(picture.pixels())))};
#ifdef TRIPTYCH_HAS_WEBP
  files.push_back(encoded(picture, FileFormat::Webp, 90));
#endif
  for (const std::string& file : files) {
    const Size whole = decodeText(file)->original.size;
    for (std::size_t length = 0; length < file.size() / 2; length += 1 + length / 8) {
      const Result<Size> size = detail::probeStart(asBytes(file).first(length), {});
      ASSERT_TRUE(size ? *size == whole : length < 800)
          << file.substr(0, 4) << " cut to " << length;
    }
  }
}

TEST(Limits, AHugeHeaderIsRefusedBeforeAnyAllocationButCanBeProbed) {
  std::string jpeg = makeJpeg(solid({8, 8}, kRed));
  jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, bigEndian(60'000, 2) + bigEndian(60'000, 2));
  for (const std::string& file :
       {jpeg, PngBuilder({60'000, 60'000}).pixels(solid({1, 1}, kRed)).finish(),
        makeBmp({60'000, 60'000}, 8, 1, "", "")}) {
    EXPECT_THAT(decodeText(file, {Size{8, 8}}, {.reserveMemory = [](std::uint64_t) { FAIL(); }}),
                FailsWith(ErrorKind::TooLarge, "60000x60000"));
    EXPECT_EQ(probe(asBytes(file))->size, (Size{60'000, 60'000}));
  }
  EXPECT_THAT(decodeText(solidPng(kRed), {Size{60'000, 60'000}, Fit::Fill}),
              FailsWith(ErrorKind::TooLarge));
}

TEST(Limits, ADecodeCanBeCancelled) {
  std::stop_source stop;
  const DecodeOptions options{.stop = stop.get_token(),
                              .reserveMemory = [&](std::uint64_t) { stop.request_stop(); }};
  EXPECT_THAT(decodeText(solidPng(kRed), {}, options), FailsWith(ErrorKind::Cancelled));
}

/// "ROWS" and a digit: a green 2x2 image for which the reader writes that many rows.
class RowCountDecoder : public Decoder {
  struct Reader : ImageReader {
    const ImageHeader& header() const override { return description; }
    ReadPlan plan(double /*reduction*/) override { return {}; }
    void readFrame(RowSink& sink) override {
      if (rows == 0)
        throw 42;  // NOLINT(hicpp-exception-baseclass): users' code may throw anything.
      for (int row = 0; row < rows; ++row) sink.write(solid({2, 1}, kGreen).pixels());
    }

    ImageHeader description;
    int rows = 0;
  };

  bool recognizes(ByteView data) const override { return asText(data).starts_with("ROWS"); }
  std::unique_ptr<ImageReader> open(ByteView data, const DecodeLimits& /*limits*/) const override {
    auto reader = std::make_unique<Reader>();
    reader->description.format = "rows";
    reader->description.size = {2, 2};
    reader->rows = data.back() - '0';
    return reader;
  }
};

TEST(CustomDecoder, IsUsedAndHeldToItsHeader) {
  const DecodeOptions options{.decoders = {std::make_shared<RowCountDecoder>()}};
  const Result<DecodedImage> image = decodeText("ROWS2", {Size{5, 3}, Fit::Fill}, options);
  EXPECT_TRUE(*image->bitmap == solid({5, 3}, kGreen));
  EXPECT_EQ(image->original.format, "rows");
  for (const char* wrong : {"ROWS0", "ROWS1", "ROWS3"})
    EXPECT_THAT(decodeText(wrong, {}, options), FailsWith(ErrorKind::Corrupt));
}

}  // namespace
}  // namespace triptych::test
