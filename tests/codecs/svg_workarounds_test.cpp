// What librsvg does not draw by itself. Drawings like these were compared with Chromium 156.

#include "tests/codecs/svg_files.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

constexpr std::string_view kWholeRect = "<rect width='4' height='2'/>";
constexpr std::string_view kTwoHalves =
    "<g class='a b'><rect id='left' width='2' height='2'/></g><rect x='2' width='2' height='2'/>";

std::string styled(std::string_view sheet, std::string_view inside = kWholeRect) {
  return concat("<style>", sheet, "</style>", inside);
}

std::string imageOf(const std::string& url) {
  return concat("<image width='4' height='2' href='", url, "'/>");
}

TEST(SvgWorkarounds, AnEmIsSixteenPixels) {
  const auto coveredShare = [](std::string_view root) {
    const BitmapPtr bitmap =
        decodeText(svg("<rect width='2em' height='100%'/>", root)).value().bitmap;
    int covered = 0;
    for (int x = 0; x < bitmap->width(); ++x) covered += pixelAt(*bitmap, x, 0)[3] / 255;
    return std::pair(covered, bitmap->width());
  };
  EXPECT_EQ(coveredShare("width='4em' height='1em'"), std::pair(32, 64));
  EXPECT_EQ(coveredShare("width='4em' height='1em' font-size='50%'"), std::pair(16, 32));
  EXPECT_EQ(coveredShare("width='4em' height='1em' style='font-size:10px'"), std::pair(20, 40));
}

TEST(SvgWorkarounds, VariablesAreResolvedWhereverTheyAreUsed) {
  const std::string cases[] = {
      styled(":root{--a:lime} rect{fill:var(--a)}"),
      styled("<![CDATA[/* } */svg{--a:lime;--b:var( --a )} svg>rect{fill:var(--b,red)}]]>"),
      styled(":root{--a:0,255,0} rect:first-of-type{fill:rgb(var(--a))}"),
      styled(
          ":root{--a:lime} @media (prefers-color-scheme:dark){:root{--a:red}} rect{fill:var(--a)}"),
      styled(":root{--a:var(--b);--b:var(--a)} rect{fill:var(--a,var(--c,lime))}"),
      styled("rect{fill:light-dark(lime,red)}"),
      "<rect width='4' height='2' style='font-family:&quot;a&quot;;--a:lime' fill='var(--a)'/>",
      "<g fill='lime'><rect width='4' height='2' fill='red' style='fill:var(--none)'/></g>",
      concat("<symbol id='s'><rect width='4' height='2' fill='var(--a,red)'/></symbol>",
             "<use href='#s' style='--a:lime'/>")};
  for (const std::string& inside : cases) EXPECT_EQ(cornersOfSvg(inside), "GGGG") << inside;
}

TEST(SvgWorkarounds, AVariableFollowsTheCascade) {
  for (const char* sheet : {".b{--a:lime}", "g.a.b #left{--a:lime} g rect{--a:blue}",
                            "svg g&gt;*{--a:lime!important} #left{--a:blue}",
                            "g{--a:blue} g, x{--a:lime}", "g{--a:lime} svg&gt;#left{--a:blue}"}) {
    EXPECT_EQ(cornersOfSvg(styled(concat(":root{--a:red} rect{fill:var(--a)}", sheet), kTwoHalves)),
              "GRGR")
        << sheet;
  }
  EXPECT_THAT(decodeText(svg("<defs><rect id='r' fill='var(--a)'/></defs>"
                             "<use href='#r' style='--a:red'/><use href='#r' style='--a:blue'/>")),
              FailsWith(ErrorKind::Unsupported, "var(--a)"));
  std::string doubling = ":root{--v0:" + std::string(1000, 'x');
  for (int level = 1; level < 40; ++level)
    doubling += concat(";--v", level, ":var(--v", level - 1, ")var(--v", level - 1, ')');
  EXPECT_THAT(decodeText(svg(styled(doubling + "}"))), FailsWith(ErrorKind::TooLarge));
}

TEST(SvgWorkarounds, TextSitsOnItsDominantBaseline) {
  const auto middleOfInk = [](std::string_view sheet, std::string_view group,
                              std::string_view text) {
    const BitmapPtr bitmap =
        decodeText(svg(styled(sheet, concat("<g ", group, "><text y='100' font-size='100' ", text,
                                            "><tspan>H</tspan></text></g>")),
                       "width='100' height='200' font-family='sans-serif'"))
            .value()
            .bitmap;
    std::vector<int> rows;
    for (std::size_t at = 3; at < bitmap->byteCount(); at += 4) {
      if (bitmap->pixels()[at] > 128) rows.push_back(static_cast<int>(at / bitmap->stride()));
    }
    return rows.empty() ? 0 : (rows.front() + rows.back()) / 2;
  };
  const int plain = middleOfInk("", "", "");
  if (plain == 0) GTEST_SKIP() << "there is no font here";
  EXPECT_NEAR(middleOfInk("", "", "dominant-baseline='central'") - plain, 35, 2);
  EXPECT_NEAR(middleOfInk("", "style='dominant-baseline:middle'", "") - plain, 26, 2);
  EXPECT_NEAR(middleOfInk("text{dominant-baseline:hanging}", "", "") - plain, 73, 2);
  EXPECT_NEAR(middleOfInk("", "", "alignment-baseline='middle' dominant-baseline='middle'") - plain,
              26, 2);
}

TEST(SvgWorkarounds, ADropShadowLiesBehindItsShape) {
  const auto cornersWith = [](std::string_view steps) {
    return cornersOfSvg(
        concat("<filter id='f' width='300%' height='300%'>", steps,
               "</filter><rect width='2' height='1' fill='red' filter='url(#f)'/>"));
  };
  EXPECT_EQ(cornersWith("<feDropShadow dy='1' stdDeviation='0' flood-color='blue'/>"), "R..B");
  EXPECT_EQ(
      cornersWith("<feDropShadow dy='0' stdDeviation='0' style='flood-color:lime'></feDropShadow>"
                  "<feDropShadow dx='0' dy='1' stdDeviation='0' flood-color='blue'/>"),
      "RGBB");
}

TEST(SvgWorkarounds, TheRootsBackgroundFillsTheWholePicture) {
  constexpr std::string_view kCorner = "<rect width='1' height='1' fill='red'/>";
  for (const char* root :
       {"style='background-color:lime'", "style='background: rgb(0, 255, 0) none repeat'",
        "style='--a:lime;background:var(--a)'", "color='lime' style='background:currentColor'"}) {
    EXPECT_EQ(cornersOfSvg(kCorner, root), "RGGG") << root;
  }
  EXPECT_EQ(cornersOfSvg(styled("svg{background:lime} rect{fill:blue}", kCorner)), "BGGG");
  for (const char* root : {"style='enable-background:new 0 0 4 2'", "style='background:nonsense'",
                           "background='lime'"})
    EXPECT_EQ(cornersOfSvg(kCorner, root), "R...") << root;
}

TEST(SvgWorkarounds, EmbeddedImagesAreDecodedByTheirBytes) {
  const Bitmap picture = quadrants({400, 200});
  std::vector files{encoded(picture), makeJpeg(picture), svg(kQuarters),
                    svg(imageOf(dataUrl(encoded(picture))))};
#ifdef TRIPTYCH_HAS_WEBP
  files.push_back(encoded(picture, FileFormat::Webp));
#endif
  for (const std::string& file : files) {
    for (const char* label : {"image/png", "image/jpeg", "application/octet-stream", ""})
      EXPECT_EQ(cornersOfSvg(imageOf(dataUrl(file, label))), "RGBW") << label << file.substr(0, 4);
  }
  const std::string turned =
      makeJpeg(quadrants({20, 40}), {.exif = exifBlock(6), .profile = rotatingProfile()});
  EXPECT_EQ(cornersOfSvg(imageOf(dataUrl(turned))), "RGWB");
  EXPECT_EQ(cornersOfSvg(concat("<image transform='scale(.01)' xlink:href='",
                                dataUrl(encoded(picture)), "'/>"),
                         "xmlns:xlink='http://www.w3.org/1999/xlink'"),
            "RGBW");
}

TEST(SvgWorkarounds, AnEmbeddedImageKeepsTheDetailThatShows) {
  const std::string url =
      dataUrl(encoded(paint({400, 200}, [](int x, int) { return x % 8 < 4 ? kRed : kGreen; })));
  const std::string sprite = concat("<image id='i' width='4' height='2' href='", url, "'/>");
  for (const std::string& inside :
       {concat("<defs>", sprite, "</defs><use href='#i' transform='scale(57)'/>"),
        concat("<svg width='4' height='2' viewBox='0 0 .07 .035'>", sprite, "</svg>"),
        concat("<symbol id='s' viewBox='0 0 .07 .035'>", sprite, "</symbol><use href='#s'/>"),
        concat("<pattern id='p' width='1' height='1' patternContentUnits='objectBoundingBox'><g "
               "transform='scale(14.25)'>",
               sprite, "</g></pattern><rect width='4' height='2' fill='url(#p)'/>")}) {
    EXPECT_EQ(cornersOfSvg(inside), "RGRG") << inside.substr(0, 30);
  }
}

TEST(SvgWorkarounds, EmbeddingHasItsLimits) {
  std::string nested = svg(kQuarters);
  for (int depth = 0; depth < 5; ++depth) nested = svg(imageOf(dataUrl(nested)));
  EXPECT_THAT(decodeText(nested), FailsWith(ErrorKind::TooLarge));
  const std::string image = imageOf(dataUrl(solidPng(kRed, {100, 100})));
  EXPECT_THAT(decodeText(svg(image + image), {}, {{.maxPixels = 19'999}}),
              FailsWith(ErrorKind::TooLarge));
}

TEST(SvgWorkarounds, ABlankPictureIsRefusedIfSomethingWasLeftOut) {
  const std::pair<std::string, const char*> cases[] = {
      {"<foreignObject width='4' height='2'><p>Hi</p></foreignObject>", "foreignObject"},
      {"<rect width='4' height='2' opacity='0'><set attributeName='opacity' to='1'/></rect>",
       "animation"},
      {styled("@keyframes a{to{opacity:1}}", ""), "animation"},
      {styled("@media screen{rect{fill:red}}", ""), "@media"},
      {styled("@font-face{font-family:a}", ""), "font"},
      {"<script>draw()</script>", "script"},
      {imageOf("photo.png"), "another file"},
      {imageOf(dataUrl("%PDF-1.4")), "PDF"}};
  for (const auto& [inside, name] : cases) {
    EXPECT_THAT(decodeText(svg(inside)), FailsWith(ErrorKind::Unsupported, name));
    EXPECT_THAT(decodeText(svg("<rect width='4' height='2' fill='white'/>" + inside)),
                FailsWith(ErrorKind::Unsupported, name));
    EXPECT_EQ(cornersOfSvg(concat(kQuarters, inside)), "RGBW") << name;
  }
  EXPECT_THAT(decodeText(svg(imageOf(dataUrl(solidPng(kRed).substr(0, 20))))),
              FailsWith(ErrorKind::Corrupt, "embedded image"));
  EXPECT_EQ(cornersOfSvg(""), "....");
}

// Here a browser would show the HTML, which the text stands in for.
TEST(SvgWorkarounds, WhatStandsInForAForeignObjectIsDrawn) {
  EXPECT_EQ(cornersOfSvg(concat("<switch><foreignObject/><g>", kQuarters, "</g></switch>")),
            "RGBW");
}

}  // namespace
}  // namespace triptych::test
