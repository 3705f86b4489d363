#include "codecs/caught.h"
#include "codecs/svg/bounded_work.h"
#include "tests/codecs/svg_files.h"
#include "tests/support/basics.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

TEST(Svg, IsDrawnSharplyAtTheSizeOfTheBoxEvenALargerOne) {
  constexpr int kAny = std::numeric_limits<int>::max();
  const std::tuple<std::optional<Size>, Fit, Size> cases[] = {
      {std::nullopt, Fit::Contain, {40, 20}},     {Size{8, 8}, Fit::Contain, {8, 4}},
      {Size{400, 400}, Fit::Contain, {400, 200}}, {Size{kAny, 100}, Fit::Contain, {200, 100}},
      {Size{kAny, kAny}, Fit::Contain, {40, 20}}, {Size{100, 100}, Fit::Cover, {100, 100}},
      {Size{10, 300}, Fit::Fill, {10, 300}}};
  for (const auto& [box, fit, size] : cases) {
    const DecodedImage image = decodeText(svg(kQuarters), {box, fit}).value();
    EXPECT_TRUE(*image.bitmap == quadrants(size)) << size.width << 'x' << size.height;
    EXPECT_EQ(image.original.size, (Size{40, 20}));
  }
  EXPECT_TRUE(*decodeText(svg(kQuarters, R"(width="4" height="2")"), {Size{64, 64}})->bitmap ==
              quadrants({64, 32}));
  EXPECT_EQ(
      pixelAt(*decodeText(svg(R"(<rect width="4" height="2" fill="red" opacity=".2"/>)"))->bitmap,
              0, 0),
      (Pixel{255, 0, 0, 51}));
}

TEST(Svg, ItsOwnSizeComesFromItsRoot) {
  const std::pair<const char*, Size> cases[] = {
      {R"(width="1in" height="36pt")", {96, 48}},
      {R"(width="100%" height="100%" viewBox="0,0,50,25")", {50, 25}},
      {R"(stroke-width="9" height='1e1' viewBox="0 0 3 1")", {30, 10}},
      {R"(viewBox="0 0 1 .5")", {16, 8}},
      {R"(viewBox="0 0 3 2")", {18, 12}},
      {"", {300, 150}}};
  for (const auto& [root, size] : cases)
    EXPECT_EQ(probe(asBytes(svg("", root)))->size, size) << root;
  const std::string huge = svg(kQuarters, R"(width="4e6" height="2e6" viewBox="0 0 4 2")");
  EXPECT_THAT(decodeText(huge), FailsWith(ErrorKind::TooLarge));
  EXPECT_EQ(cornersOf(*decodeText(huge, {Size{8, 8}})->bitmap), "RGBW");
}

TEST(Svg, FillsItsBitmapWhateverTheNumbersOfItsShape) {
  const std::tuple<const char*, Fit, Size> cases[] = {
      {"viewBox='0 0 3 2'", Fit::Contain, {300, 200}},
      {"viewBox='0 0 5 3'", Fit::Cover, {300, 300}},
      {"viewBox='0 0 33.87 8.47'", Fit::Contain, {300, 75}},
      {"viewBox='0 0 .01 .03'", Fit::Fill, {300, 300}},
      {"width='2.4' height='1.6'", Fit::Contain, {300, 200}},
      {"width='1mm' viewBox='0 0 7 10'", Fit::Contain, {210, 300}}};
  for (const auto& [root, fit, size] : cases) {
    const std::string file = svg("<rect width='100%' height='100%' fill='red'/>", root);
    EXPECT_TRUE(*decodeText(file, {Size{300, 300}, fit}).value().bitmap == solid(size, kRed))
        << root;
  }
}

TEST(Svg, APatternIsJudgedByTheSizeAtWhichItIsDrawn) {
  const auto pattern = [](std::string_view more) {
    return concat("<pattern id='p' width='4e4' height='2e4' patternUnits='userSpaceOnUse' ", more,
                  "><rect width='4e4' height='2e4' fill='red'/></pattern>");
  };
  for (const std::string& inside :
       {pattern("patternTransform='scale(.0001)'") + "<rect width='4' height='2' fill='url(#p)'/>",
        pattern("") + "<g fill='url(#p)'><rect width='4e4' height='2e4' transform='matrix(1e-4 0 0 "
                      "1e-4 0 0)'/></g>",
        pattern("") + "<pattern id='q' href='#p' "
                      "patternTransform='scale(.0001)'/><style>.a{fill:url(#q)}</style><rect "
                      "class='a' width='4' height='2'/>",
        pattern("") + "<rect width='4' height='2' fill='red'/>"}) {
    EXPECT_EQ(cornersOfSvg(inside), "RRRR") << inside;
  }
}

TEST(Svg, ItsEntitiesAreWrittenOutWithinALimit) {
  const std::string doctype =
      R"(<!DOCTYPE svg [<!ENTITY s 'font-family:"a";fill:red'><!ENTITY r '<rect width="4" height="2" style="&s;"/>'>]>)";
  EXPECT_EQ(cornersOf(*decodeText(doctype + svg("&r;")).value().bitmap), "RRRR");
  std::string laughs = "<!DOCTYPE svg [<!ENTITY e0 '" + std::string(9000, 'x') + "'>";
  for (int level = 1; level < 15; ++level)
    laughs += concat("<!ENTITY e", level, " '&e", level - 1, ";&e", level - 1, ";'>");
  EXPECT_THAT(decodeText(laughs + "]>" + svg("<text>&e14;</text>")),
              FailsWith(ErrorKind::TooLarge));
  EXPECT_THAT(decodeText("<!DOCTYPE svg [<!ENTITY e '&e;'>]>" + svg("&e;")),
              FailsWith(ErrorKind::TooLarge));
}

TEST(Svg, MayBeLongerThanTheXmlParserLikes) {
  std::string path;
  path.resize(11'000'000, ' ');
  EXPECT_EQ(cornersOfSvg(concat("<path fill='red' d='M0 0h4v2H0z", path, "'/>")), "RRRR");
}

// In a process of its own, since what librsvg holds at such a moment is never freed.
TEST(SvgDeathTest, AFaultInLibrsvgDoesNotEndTheProgram) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto drawOn = [] {
    const std::string outcome = cornersOfSvg(
        "<filter id='f'><feFlood x='0' y='0' width='.2' height='.2'/><feTile/></filter>"
        "<rect x='2' y='1' width='1' height='.5' filter='url(#f)'/>");
    const bool isHandled = outcome == "...." || detail::contains(outcome, "librsvg");
    std::_Exit(isHandled && cornersOfSvg(kQuarters) == "RGBW" ? 0 : 1);
  };
  EXPECT_EXIT(drawOn(), testing::ExitedWithCode(0), "");
}

TEST(Svg, IsFoundBehindAPrologOrAnEncoding) {
  const std::string plain = svg(kQuarters);
  std::string wide = "\xff\xfe";
  for (const char letter : plain) wide += littleEndian(letter, 2);
  const std::string zlib = deflated(plain);
  const std::string gzip =
      bigEndian(0x1f8b0800) + std::string(6, '\0') + zlib.substr(2, zlib.size() - 6) +
      littleEndian(crc32_z(0, asBytes(plain).data(), plain.size())) + littleEndian(plain.size());
  for (const std::string& file :
       {"\xef\xbb\xbf" + plain,
        concat("<?xml version='1.0'?><!--", std::string(9000, '>'), "-->", plain),
        "<!DOCTYPE svg [<!ENTITY w '40'>]>" + svg(kQuarters, "width='&w;' viewBox='0 0 4 2'"), wide,
        gzip}) {
    EXPECT_TRUE(*decodeText(file).value().bitmap == quadrants({40, 20})) << file.substr(0, 20);
  }
  for (std::size_t length = 4; length < plain.size(); ++length)
    ASSERT_THAT(decodeText(plain.substr(0, length)), FailsWith(ErrorKind::Corrupt, "cut short"))
        << length;
}

TEST(Svg, ReadsNoFileButShowsEmbeddedImages) {
  const ScratchDirectory scratch;
  writeFile(scratch / "a.png", solidPng(kRed));
  writeFile(scratch / "a.css", "path { fill: red }");
  writeFile(scratch / "a.svg", svg(concat("<g id='a'>", kQuarters, "</g>")));
  const auto image = [](const std::string& link) {
    return concat("<image width='4' height='2' preserveAspectRatio='none' href='", link, "'/>");
  };
  for (const std::string& folder : {(scratch / "").string(), "file://" + (scratch / "").string()}) {
    const std::string files[] = {
        svg(image(folder + "a.png")), svg(concat("<use href='", folder, "a.svg#a'/>")),
        svg(concat("<style>@import url(", folder,
                   "a.css);</style><path fill='none' d='M0 0h4v2H0z'/>")),
        svg(concat("<include xmlns='http://www.w3.org/2001/XInclude' href='", folder, "a.svg'/>")),
        concat("<!DOCTYPE svg [<!ENTITY e SYSTEM '", folder, "a.svg'>]>", svg("&e;"))};
    for (const std::string& file : files) {
      const Result<DecodedImage> drawn = decodeText(file);
      EXPECT_TRUE(!drawn || cornersOf(*drawn->bitmap) == "....") << file;
    }
  }
  EXPECT_EQ(pixelAt(*decodeText(svg(image(dataUrl(solidPng(kRed)))))->bitmap, 20, 10), kRed);
}

TEST(Svg, WhatIsPlainlyTooCostlyIsRefusedBeforeItIsDrawn) {
  std::string multiplying = "<g id='0'/>", chain = multiplying;
  for (int level = 1; level < 30; ++level)
    multiplying += concat("<g id='", level, "'><use href='#", level - 1, "'/><use href='#",
                          level - 1, "'/></g>");
  for (int level = 1; level < 1000; ++level)
    chain += concat("<mask id='", level, "' mask='url(#", level - 1, ")'/>");
  const std::string bomb = PngBuilder({60'000, 60'000}).pixels(solid({1, 1}, kRed)).finish();
  for (const std::string& inside :
       {multiplying, chain, concat("<image href='", dataUrl(bomb), "'/>"),
        std::string("<pattern id='p' width='9000' height='9000'/><path fill='url(#p)'/>")}) {
    EXPECT_THAT(
        decodeText(svg(inside), {}, {.reserveMemory = [](std::uint64_t) { ADD_FAILURE(); }}),
        FailsWith(ErrorKind::TooLarge));
  }
}

struct CancellableSink : RowSink {
  void write(ByteView /*row*/) override {}
  void throwIfCancelled() const override {
    if (isCancelled) throw DecodeError("cancelled", ErrorKind::Cancelled);
  }
  bool isCancelled = false;
};

TEST(Svg, WorkThatDoesNotEndIsLeftBehindAndNotStartedAgain) {
  const auto gate = std::make_shared<Gate>();
  CancellableSink sink;
  const auto run = [&](std::size_t identity, std::chrono::milliseconds limit,
                       std::function<void()> work) {
    return detail::caught([&] {
      detail::runBounded({std::move(work), identity, 1 << 20, 0, limit}, sink);
      return true;
    });
  };
  EXPECT_THAT(run(1, 0ms, [gate] { gate->pass(); }), FailsWith(ErrorKind::TooLarge, "to draw"));
  EXPECT_THAT(run(1, 0ms, [] { ADD_FAILURE(); }), FailsWith(ErrorKind::TooLarge, "to draw"));
  EXPECT_THAT(run(2, 1h, [] {}), Succeeds());
  sink.isCancelled = true;
  EXPECT_THAT(run(3, 1h, [gate] { gate->pass(); }), FailsWith(ErrorKind::Cancelled));
  gate->arrivals.waitFor(2);
  gate->open();
}

// The sink is asked about every 10 ms, so it can tell when more than the limit has passed.
TEST(Svg, OnlyTheProcessorsTimeCounts) {
  struct CountingSink : CancellableSink {
    void throwIfCancelled() const override {
      if (++looks == 30) gate->open();
    }
    std::shared_ptr<Gate> gate = std::make_shared<Gate>();
    mutable int looks = 0;
  } sink;
  const auto run = [&](std::function<void()> work) {
    return detail::caught([&] {
      detail::runBounded({std::move(work), 4, 1 << 20, 0, 200ms}, sink);
      return true;
    });
  };
  EXPECT_THAT(run([gate = sink.gate] { gate->pass(); }), Succeeds());
  const auto isDone = std::make_shared<std::atomic<bool>>();
  const auto spin = [isDone] {
    while (!*isDone) continue;
  };
  EXPECT_THAT(run([spin] { std::thread(spin).join(); }), FailsWith(ErrorKind::TooLarge, "to draw"));
  *isDone = true;
}

}  // namespace
}  // namespace triptych::test
