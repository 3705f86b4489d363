// Slips that encoders and transfers make. Chromium 156 shows each file that is expected to decode.

#include "tests/codecs/animation_frames.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

using Flaws = std::vector<std::pair<const char*, std::string>>;

void expectShownWhole(const Flaws& flaws) {
  for (const auto& [name, file] : flaws) {
    for (const int side : {8, 64}) {
      const Result<DecodedImage> image = decodeText(file, {Size{side, side}});
      ASSERT_THAT(image, Succeeds()) << name;
      EXPECT_EQ(cornersOf(*image->bitmap), "RGBW") << name;
      EXPECT_FALSE(image->original.partial) << name;
    }
  }
}

std::string lessLast(const std::string& file, std::size_t count) {
  return file.substr(0, file.size() - count);
}

std::string flipped(std::string file, std::size_t at) {
  file.at(at) ^= 1;
  return file;
}

class FlawedPng : public testing::TestWithParam<int> {
 protected:
  // 8 bits take the fast path, and 16 take libpng's.
  FlawedPng() {
    const Bitmap picture = quadrants({32, 32});
    for (int y = 0; y < picture.height(); ++y) {
      rows += '\0';
      for (const std::uint8_t sample : picture.row(y))
        rows.append(GetParam() / 8, static_cast<char>(sample));
    }
    stream = deflated(rows);
  }

  std::string withStream(const std::string& data) const {
    return PngBuilder({32, 32}, GetParam()).chunk("IDAT", data).finish();
  }

  /// Stored blocks, none of them marked as the last.
  std::string endlessStream() const {
    return "\x78\x01" + bigEndian(0, 1) + littleEndian(rows.size(), 2) +
           littleEndian(~rows.size(), 2) + rows;
  }

  static constexpr std::size_t kEndChunk = 12, kLengthOfData = 33;
  std::string rows, stream;
};

TEST_P(FlawedPng, OneSoundChecksumIsEnough) {
  const std::string sound = withStream(stream);
  expectShownWhole({{"wrong Adler-32", withStream(lessLast(stream, 4) + "1234")},
                    {"no Adler-32", withStream(lessLast(stream, 4))},
                    {"half an Adler-32", withStream(lessLast(stream, 2))},
                    {"no last block", withStream(endlessStream())},
                    {"too many rows", withStream(deflated(rows + rows))},
                    {"bytes after the stream", withStream(stream + "xx")},
                    {"wrong CRC", flipped(sound, sound.size() - kEndChunk - 1)},
                    {"no end chunk", lessLast(sound, kEndChunk)},
                    {"half a CRC", lessLast(sound, kEndChunk + 2)},
                    {"no CRC", lessLast(sound, kEndChunk + 4)},
                    {"overlong chunk", flipped(sound, kLengthOfData + 1)}});
}

TEST_P(FlawedPng, WithNoSoundChecksumItIsCorrupt) {
  const std::string wrongAdler = withStream(lessLast(stream, 4) + "1234");
  for (const std::string& file :
       {flipped(wrongAdler, wrongAdler.size() - kEndChunk - 1),
        lessLast(withStream(stream), kEndChunk + 5), flipped(withStream(endlessStream()), 100),
        withStream(lessLast(endlessStream(), 1))}) {
    EXPECT_THAT(decodeText(file), FailsWith(ErrorKind::Corrupt));
  }
}

INSTANTIATE_TEST_SUITE_P(Depths, FlawedPng, testing::Values(8, 16));

TEST(FlawedFiles, APaletteMayHaveAStrayByte) {
  const std::string file = PngBuilder({1, 1}, 8, 3)
                               .chunk("PLTE", bigEndian(0xff000000))
                               .chunk("IDAT", deflated(bigEndian(0, 2)))
                               .finish();
  EXPECT_EQ(cornersOf(*decodeText(file)->bitmap), "RRRR");
}

TEST(FlawedFiles, OfTransparencyThatIsTooLongOrRepeatedTheStartCounts) {
  const auto cornersWith = [](int depth, int color, std::initializer_list<std::string> chunks) {
    PngBuilder png({1, 1}, depth, color);
    if (color == 3) png.chunk("PLTE", std::string(9, '\0'));
    for (const std::string& chunk : chunks) png.chunk("tRNS", chunk);
    png.chunk("IDAT", deflated(std::string(color == 2 ? 4 : 2, '\0')));
    return cornersOf(*decodeText(png.finish()).value().bitmap);
  };
  const std::string clear(8, '\0');
  for (const int depth : {1, 2, 8}) EXPECT_EQ(cornersWith(depth, 3, {clear}), "....") << depth;
  for (const int color : {0, 2}) EXPECT_EQ(cornersWith(8, color, {clear}), "....") << color;
  EXPECT_EQ(cornersWith(8, 3, {clear.substr(7), "\xff"}), "....");
}

TEST(FlawedFiles, AStrayMarkerSpoilsAProgressiveJpegOnlyInItsFirstScan) {
  const Bitmap picture = resize(noise({12, 12}, 1), {96, 96}, Fit::Fill);
  const std::string file = makeJpeg(picture, {.progressive = true});
  const std::size_t first = file.find("\xff\xda");
  for (std::size_t scan = first; scan != std::string::npos;
       scan = file.find("\xff\xda", scan + 2)) {
    for (const char marker : {'\x02', '\x5a', '\xc0', '\xc4', '\xd8', '\xda', '\xf3'}) {
      const std::string flawed = std::string(file).insert(scan + 30, {'\xff', marker});
      for (const int side : {24, 96}) {
        const Result<DecodedImage> image = decodeText(flawed, {Size{side, side}});
        if (scan == first) {
          EXPECT_THAT(image, FailsWith(ErrorKind::Corrupt, "stray marker"));
          continue;
        }
        ASSERT_THAT(image, Succeeds()) << scan << ' ' << int{marker};
        EXPECT_GT(psnr(*image->bitmap, resize(picture, {side, side})), 14) << scan;
      }
    }
  }
}

TEST(FlawedFiles, AJpegOfSeveralScansNeedsThemAllButNotItsEndMarker) {
  const std::vector<JpegStyle::Scan> oneEach{{{0}, 0, 63}, {{1}, 0, 63}, {{2}, 0, 63}};
  for (const JpegStyle& style : {JpegStyle{.progressive = true}, {.script = oneEach}}) {
    const std::string file = makeJpeg(quadrants({64, 64}), style);
    expectShownWhole(
        {{"no end marker", lessLast(file, 2)},
         {"half an end marker", lessLast(file, 1)},
         {"zeros for an end marker", lessLast(file, 2) + std::string(9, '\0')},
         {"an overlong last segment", lessLast(file, 2) + "\xff\xe5\xff\xf0\xff\xd9"}});
    EXPECT_THAT(decodeText(file.substr(0, file.rfind("\xff\xda"))),
                FailsWith(ErrorKind::Corrupt, "cut short"));
  }
}

TEST(FlawedFiles, AnApngPlaysTheFramesBeforeTheDamage) {
  const std::string file = PngBuilder({2, 2})
                               .animation(3, 0)
                               .frame(solid({2, 2}, kRed), {})
                               .frame(solid({2, 2}, kGreen), {})
                               .frame(solid({2, 2}, kBlue), {})
                               .finish();
  const std::size_t control = file.rfind("fcTL"), data = file.rfind("fdAT");
  // What may have happened in transit is marked, so that it is not cached.
  const std::pair<std::string, bool> cases[] = {
      {flipped(file, control + 7), false},
      {file.substr(0, control - 4) + file.substr(data - 4), false},
      {flipped(file, data + 12), true},
      {file.substr(0, control - 4), true},
      {file.substr(0, data + 12), true}};
  for (const auto& [flawed, isPartial] : cases) {
    const DecodedImage image = decodeText(flawed).value();
    EXPECT_THAT(cornersOfFrames(*image.animation), ElementsAre("RRRR", "GGGG"));
    EXPECT_EQ(image.original.partial, isPartial);
  }
  const DecodedImage endless = decodeText(lessLast(file, 12)).value();
  EXPECT_EQ(endless.original.frameCount, 3);
  EXPECT_FALSE(endless.original.partial);
}

#ifdef TRIPTYCH_HAS_GIF
TEST(FlawedFiles, AGifNeedsNoTerminatorAndPlaysTheFramesBeforeTheDamage) {
  using namespace std::string_literals;
  const std::string still = makeGif({8, 8}, {{{8, 8}}});
  // What looks like a cut in a later block is marked.
  const std::pair<std::string, bool> cases[] = {{lessLast(still, 1), false},
                                                {lessLast(still, 2), false},
                                                {lessLast(still, 2) + ';', false},
                                                {lessLast(still, 1) + "!\xfe\xf0;", true},
                                                {lessLast(still, 1) + ",;", true}};
  for (const auto& [file, isPartial] : cases) {
    const DecodedImage image = decodeText(file).value();
    EXPECT_EQ(cornersOf(*image.bitmap), "RRRR");
    EXPECT_EQ(image.original.partial, isPartial);
  }
  const std::string moving = makeGif({8, 8}, {{{8, 8}, 0}, {{8, 8}, 1}, {{8, 8}, 2}}, 0);
  const DecodedImage cut = decodeText(lessLast(moving, 6)).value();
  EXPECT_THAT(cornersOfFrames(*cut.animation), ElementsAre("RRRR", "GGGG"));
  EXPECT_TRUE(cut.original.partial);
  const DecodedImage spoilt =
      decodeText(lessLast(moving, 1) + ",\0\0\0\0\1\0\1\0\0\x0d\1\0\0;"s).value();
  EXPECT_EQ(spoilt.original.frameCount, 3);
  EXPECT_FALSE(spoilt.original.partial);
}
#endif

}  // namespace
}  // namespace triptych::test
