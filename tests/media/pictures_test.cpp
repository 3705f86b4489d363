// What a frame or a cover looks like.

#include <set>

#include "tests/media/media_fixture.h"

namespace triptych::test {
namespace {

constexpr Pixel kOchre{200, 120, 40, 255};

int distance(Pixel a, Pixel b) {
  int most = 0;
  for (std::size_t at = 0; at < a.size(); ++at) most = std::max(most, std::abs(a[at] - b[at]));
  return most;
}

TEST_F(MediaTest, ColoursComeBackByTheStreamsMatrixAndRange) {
  writeFile(scratch / "a.png", solidPng(kOchre));
  const auto encoded = [](std::string_view matrix, std::string_view range, std::string_view rest) {
    return concat("-i @a.png -vf scale=out_color_matrix=", matrix, ":out_range=", range,
                  ":flags=accurate_rnd ", rest);
  };
  const std::pair<const char*, std::string> kinds[] = {
      {"a.mp4", encoded("bt709", "tv", "-pix_fmt yuv420p -qp 0 -colorspace bt709")},
      {"b.mp4", encoded("bt601", "tv", "-pix_fmt yuv420p -qp 0")},
      {"c.mp4", encoded("bt709", "tv:s=1280x720", "-pix_fmt yuv420p -qp 0")},
      {"d.mp4", encoded("bt601", "tv:s=1280x720", "-pix_fmt yuv420p -qp 0 -colorspace smpte170m")},
      {"e.mp4", encoded("bt709", "pc", "-pix_fmt yuv444p -qp 0 -colorspace bt709 -color_range pc")},
      {"f.mkv", encoded("bt2020", "tv", "-pix_fmt yuv422p10le -qp 0 -colorspace bt2020nc")},
      {"g.mkv",
       encoded("bt709", "pc", "-c:v ffv1 -pix_fmt yuv444p12le -colorspace bt709 -color_range pc")},
      {"h.mov", encoded("bt601", "pc", "-c:v mjpeg -q 1")},
      {"i.avi", encoded("bt601", "tv", "-c:v rawvideo -pix_fmt nv12")},
      {"j.avi", "-i @a.png -c:v rawvideo -pix_fmt bgr24"},
      {"k.avi", "-i @a.png -vf split[a][b];[a]palettegen[p];[b][p]paletteuse -c:v rawvideo"},
      {"l.mov", "-i @a.png -c:v png -pix_fmt rgb48be"}};
  for (const auto& [name, words] : kinds) {
    const fs::path path = make(name, words);
    for (const int side : {8, 64}) {
      const Image image = loader().get(Request::fromFile(path).size(side, side)).value();
      EXPECT_LE(distance(pixelAt(*image.bitmap, 3, 3), kOchre), 2) << name << " at " << side;
    }
  }
}

TEST_F(MediaTest, APictureIsCloseToFfmpegsOwnAtEverySize) {
  const fs::path film =
      make("a.mp4", "-f lavfi -i testsrc2=s=322x182,gblur=2 -frames:v 1 -pix_fmt yuv420p");
  const BitmapPtr judged =
      pictureOf(make("a.png", "-i @a.mp4 -sws_flags accurate_rnd+full_chroma_int")).value().bitmap;
  for (const Size box : {Size{322, 182}, {200, 100}, {50, 60}}) {
    const Image image =
        loader().get(Request::fromFile(film).size(box.width, box.height).fit(Fit::Cover)).value();
    EXPECT_GT(psnr(*image.bitmap, resize(*judged, box, Fit::Cover)), 36) << box.width;
  }
}

// The same light in each, by zimg's arithmetic. Reference white is 203 nits, and is shown at half.
TEST_F(MediaTest, WidePrimariesAndHdrBecomeSrgb) {
  writeFile(scratch / "a.png", solidPng(kOchre));
  const Pixel dimmed{146, 86, 26, 255};
  const std::tuple<const char*, const char*, Pixel> kinds[] = {{"smpte432", "iec61966-2-1", kOchre},
                                                               {"bt2020", "smpte2084", dimmed},
                                                               {"bt2020", "arib-std-b67", dimmed}};
  for (const auto& [primaries, curve, expected] : kinds) {
    // zimg's HLG works on each channel and not on luminance, so only grey is alike.
    const bool isHlg = curve[0] == 'a';
    if (isHlg) writeFile(scratch / "a.png", solidPng({200, 200, 200, 255}));
    const fs::path film =
        make(concat(curve, ".mp4"),
             concat("-i @a.png -vf "
                    "format=gbrp,zscale=pin=bt709:tin=iec61966-2-1:min=gbr:rin=pc:npl=203:r=tv:m="
                    "2020_ncl:p=",
                    primaries, ":t=", curve,
                    ",format=yuv420p10le -qp 0 -colorspace bt2020nc -color_primaries ", primaries,
                    " -color_trc ", curve));
    const Pixel shown = pixelAt(*pictureOf(film).value().bitmap, 9, 9);
    EXPECT_LE(distance(shown, isHlg ? Pixel{146, 146, 146, 255} : expected), 4)
        << curve << ": " << testing::PrintToString(shown);
  }
}

TEST_F(MediaTest, EveryTurnAndMirrorIsAsFfmpegShowsIt) {
  writeFile(scratch / "a.png", encoded(quadrants({64, 32})));
  std::string film = readFile(make("a.mp4", "-i @a.png -pix_fmt yuv420p -qp 0"));
  const std::size_t matrix = film.rfind("tkhd") + 44;
  std::set<std::string> seen;
  for (int kind = 0; kind < 8; ++kind) {
    const std::string first = bigEndian((kind & 1) != 0 ? 0xffff0000 : 0x10000),
                      second = bigEndian((kind & 2) != 0 ? 0xffff0000 : 0x10000),
                      zero = bigEndian(0);
    film.replace(matrix, 20,
                 kind < 4 ? concat(first, zero, zero, zero, second)
                          : concat(zero, first, zero, second, zero));
    const std::string name = concat(kind, ".mp4");
    writeFile(scratch / name, film);
    const Image image = pictureOf(scratch / name).value();
    const Image judged = pictureOf(make(name + ".png", "-i @" + name)).value();
    EXPECT_EQ(image.original.size, judged.original.size) << kind;
    EXPECT_EQ(cornersOf(*image.bitmap), cornersOf(*judged.bitmap)) << kind;
    seen.insert(cornersOf(*image.bitmap));
  }
  EXPECT_THAT(seen, SizeIs(8));
}

TEST_F(MediaTest, PixelsAreMadeSquare) {
  writeFile(scratch / "a.png", encoded(quadrants({64, 48})));
  for (const char* extension : {".mp4", ".mkv", ".ts"}) {
    for (const auto& [ratio, size] : {std::pair("2", Size{128, 48}), {"1/2", Size{64, 96}}}) {
      const fs::path film =
          make(concat(size.width, extension),
               concat("-loop 1 -i @a.png -t 1 -c:v libx264 -pix_fmt yuv420p -vf setsar=", ratio));
      EXPECT_EQ(pictureOf(film).value().bitmap->size(), size) << extension;
      const Image small = loader().get(Request::fromFile(film).width(size.width / 4)).value();
      EXPECT_EQ(small.bitmap->height(), size.height / 4);
      EXPECT_EQ(cornersOf(*small.bitmap), "RGBW");
    }
  }
}

TEST_F(MediaTest, TransparencyIsKept) {
  writeFile(scratch / "a.png",
            encoded(paint({64, 48}, [](int x, int) { return x < 32 ? kClear : kWhite; })));
  for (const fs::path& film : {make("a.webm", "-i @a.png -pix_fmt yuva420p -lossless 1"),
                               make("a.mov", "-i @a.png -c:v prores_ks -pix_fmt yuva444p10le")})
    EXPECT_EQ(get(Request::fromFile(film).size(16, 16)), "local .W.W") << film;
}

class CoversTest : public MediaTest {
 protected:
  CoversTest() {
    writeFile(scratch / "red.jpg", makeJpeg(solid({60, 40}, kRed)));
    writeFile(scratch / "blue.png", solidPng(kBlue));
  }

  fs::path song(const std::string& name, std::string_view rest) {
    return make(name, concat("-f lavfi -i sine=d=3 -i @red.jpg -i @blue.png -map 0 -map 1 -map 2 "
                             "-c:v copy -disposition:v attached_pic ",
                             rest));
  }
};

TEST_F(CoversTest, TheFrontCoverGoesBeforeTheFirstPicture) {
  for (const std::string format : {"mp3", "flac", "m4a"}) {
    const Image image = pictureOf(song("a." + format, "")).value();
    EXPECT_EQ(cornersOf(*image.bitmap), "RRRR");
    EXPECT_EQ(image.original.format, format);
    EXPECT_NEAR(static_cast<double>(image.original.duration.value().count()), 3000, 100);
  }
  for (const char* name : {"b.mp3", "b.flac"}) {
    const fs::path path = song(name, "-metadata:s:v:1 comment=Cover\t(front)");
    EXPECT_EQ(get(Request::fromFile(path)), "local BBBB") << name;
    EXPECT_EQ(get(Request::fromFile(path).frameAt(1s)), "local BBBB");
  }
}

TEST_F(CoversTest, AFilmShowsItsCoverUnlessAFrameIsAskedFor) {
  const std::string green = "-f lavfi -i color=lime:s=64x48:d=1 ";
  for (const fs::path& film :
       {make("a.mkv", green +
                          "-attach @red.jpg -attach @blue.png -metadata:s:t:0 mimetype=image/jpeg "
                          "-metadata:s:t:1 mimetype=image/png -metadata:s:t:1 filename=cover.png"),
        make("a.mp4",
             green + "-i @blue.png -map 0 -map 1 -c:v:1 copy -disposition:v:1 attached_pic")}) {
    EXPECT_EQ(get(Request::fromFile(film)), "local BBBB") << film;
    EXPECT_EQ(get(Request::fromFile(film).frameAt(0s)), "local GGGG");
  }
}

TEST_F(CoversTest, ACoverGoesThroughOurOwnDecoders) {
  writeFile(scratch / "red.jpg", makeJpeg(quadrants({60, 40}), {.exif = exifBlock(6)}));
  const BitmapPtr expected = pictureOf(scratch / "red.jpg").value().bitmap;
  EXPECT_EQ(largestDifference(*pictureOf(song("a.mp3", "")).value().bitmap, *expected), 0);
}

TEST_F(CoversTest, ACoverAtTheEndIsFoundWithAndWithoutRanges) {
  const std::string file = readFile(song("a.aiff", "-ar 192000 -ac 2 -write_id3v2 1"));
  ASSERT_GT(file.size(), 2 * kMebibyte);
  const RangeServer ranged({.body = file}), whole({.body = file, .hasRanges = false});
  EXPECT_EQ(get(ranged.url()), "network RRRR");
  EXPECT_LT(ranged.bytesByRanges, 200'000);
  EXPECT_EQ(get(whole.url()), "network RRRR");
}

TEST_F(CoversTest, ASongWithNoCoverSaysSo) {
  for (const char* name : {"a.mp3", "a.flac", "a.m4a", "a.opus", "a.wav", "a.mka", "a.aac"}) {
    EXPECT_THAT(pictureOf(make(name, "-f lavfi -i sine=d=1")),
                FailsWith(ErrorKind::Unsupported, "sound with no cover"))
        << name;
  }
}

}  // namespace
}  // namespace triptych::test
