#include "tests/support/images.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

std::string bmpPalette() {
  return littleEndian(0xff0000) + littleEndian(0x00ff00) + littleEndian(0x0000ff) +
         littleEndian(0xffffff);
}
std::string cornersOfFile(const std::string& file) { return cornersOf(*decodeText(file)->bitmap); }

TEST(Bmp, ReadsRowsInEitherOrder) {
  const std::string upper = littleEndian(0x00ff00ff0000, 8);
  const std::string lower = littleEndian(0xffffff0000ff, 8);
  EXPECT_EQ(cornersOfFile(makeBmp({2, 2}, 24, 0, "", lower + upper)), "RGBW");
  EXPECT_EQ(cornersOfFile(makeBmp({2, -2}, 24, 0, "", upper + lower)), "RGBW");
}

TEST(Bmp, ReadsPalettesAndMasks) {
  EXPECT_EQ(
      cornersOfFile(makeBmp({2, -2}, 4, 0, bmpPalette(), littleEndian(0x01) + littleEndian(0x23))),
      "RGBW");
  const std::string masks =
      littleEndian(0xf00) + littleEndian(0xf0) + littleEndian(0xf) + littleEndian(0xf000);
  EXPECT_EQ(cornersOfFile(makeBmp({2, 1}, 16, 6, masks, littleEndian(0x0f00f00f))), "B.B.");
  EXPECT_EQ(cornersOfFile(makeBmp({1, 1}, 16, 6, masks, littleEndian(0x0f00))), "....");
  EXPECT_EQ(cornersOfFile(makeBmp({1, 1}, 32, 0, "", littleEndian(0xff0000))), "RRRR");
}

TEST(Bmp, ExpandsRunsAndLeavesSkippedPixelsTransparent) {
  const std::string lower = bigEndian(0x0003020003000000, 8);  // Three literals, then a line end.
  const std::string upper = bigEndian(0x00020200c8010001, 8);  // A move, an overlong run, the end.
  EXPECT_EQ(cornersOfFile(makeBmp({3, 2}, 8, 1, bmpPalette(), lower + upper)), ".GBW");
  EXPECT_EQ(cornersOfFile(makeBmp({2, 1}, 4, 2, bmpPalette(), bigEndian(0x02120001))), "GBGB");
}

TEST(Bmp, NamesWhatItCannotRead) {
  EXPECT_THAT(decodeText(makeBmp({1, 1}, 0, 4, "", "")),
              FailsWith(ErrorKind::Unsupported, "compression 4"));
  EXPECT_THAT(decodeText(makeBmp({-1, 1}, 24, 0, "", "....")), FailsWith(ErrorKind::Corrupt));
}

}  // namespace
}  // namespace triptych::test
