// Which frame is shown, in each container and from each source.

#include "tests/media/media_fixture.h"
#include "tests/support/nginx.h"

namespace triptych::test {
namespace {

struct FilmKind {
  std::string name, file, format, encoding;
  int leeway = 0;  ///< In frames, for a container that does not say when each is shown.
};

void PrintTo(const FilmKind& kind, std::ostream* out) { *out << kind.name; }

std::vector<FilmKind> filmKinds() {
  const std::string h264(kH264), inFragments = h264 + " -movflags frag_keyframe+empty_moov";
  const std::string hevc =
      "-c:v libx265 -preset ultrafast -x265-params log-level=0:scenecut=0:b-adapt=0";
  return {{"Mp4", "a.mp4", "mp4", h264},
          {"Mp4WithIndexFirst", "a.mp4", "mp4", h264 + " -movflags faststart"},
          {"Mp4WithOpenGroups", "a.mp4", "mp4", h264 + ":open-gop=1"},
          {"Mp4WithGradualRefresh", "a.mp4", "mp4", h264 + ":intra-refresh=1:bframes=0"},
          {"FragmentsListedLast", "a.mp4", "mp4", inFragments},
          {"FragmentsListedFirst", "a.mp4", "mp4", inFragments + "+dash+global_sidx"},
          {"FragmentsUnlisted", "a.mp4", "mp4", inFragments + "+skip_trailer"},
          {"MovWithHevc", "a.mov", "mov", hevc},
          {"Matroska", "a.mkv", "mkv", h264 + ":open-gop=1"},
          {"MatroskaWithAv1", "a.mkv", "mkv", "-c:v libaom-av1 -usage realtime -cpu-used 8"},
          {"Webm", "a.webm", "webm", "-c:v libvpx-vp9 -deadline realtime -cpu-used 8"},
          {"TransportStream", "a.ts", "ts", h264 + ":open-gop=1"},
          {"TransportStreamWithHevc", "a.ts", "ts", hevc},
          {"CamcorderStream", "a.m2ts", "ts", "-c:v mpeg2video -bf 2 -sc_threshold 1000000000"},
          {"Ogg", "a.ogv", "ogg", "-c:v libtheora"},
          {"Avi", "a.avi", "avi", "-an -c:v mpeg4"},
          {"AviOutOfOrder", "a.avi", "avi", "-an -c:v mpeg4 -bf 2 -sc_threshold 1000000000", 2},
          {"AviWithH264", "a.avi", "avi", "-an " + h264, 2},
          {"Asf", "a.wmv", "asf", "-an -c:v wmv2"}};
}

class FramesTest : public MediaTest, public testing::WithParamInterface<FilmKind> {};

TEST_P(FramesTest, TheFrameOnScreenAtATimeIsShownFromEverySource) {
  const FilmKind& kind = GetParam();
  const fs::path path = numberedFilm(kind.file, kind.encoding);
  const std::string film = readFile(path);
  ASSERT_GT(film.size(), kMebibyte);
  const RangeServer ranged({.body = film}), whole({.body = film, .hasRanges = false}),
      endless({.body = film, .tag = "", .statesLength = false});
  const std::pair<const char*, Request> sources[] = {
      {"a file", Request::fromFile(path)},
      {"bytes", Request::fromBytes({film.begin(), film.end()})},
      {"ranges", ranged.url()},
      {"no ranges", whole.url()},
      {"no length", endless.url()}};
  for (const auto& [name, source] : sources) {
    SCOPED_TRACE(name);
    EXPECT_EQ(numberIn(source), "0");
    EXPECT_EQ(loader().get(source).value().original.format, kind.format);
    // Around the key frames, which are at every thirtieth.
    for (const int frame : {1, 29, 30, 31, 118, 121, 199}) {
      const std::string shown = numberIn(Request(source).frameAt(frame * 40ms + 30ms));
      ASSERT_TRUE(detail::isDigit(shown.front())) << frame << ": " << shown;
      EXPECT_NEAR(std::stoi(shown), frame, kind.leeway);
    }
    EXPECT_EQ(numberIn(Request(source).frameAt(1h)), "199");
  }
  const std::chrono::milliseconds duration = pictureOf(path).value().original.duration.value();
  EXPECT_NEAR(static_cast<double>(duration.count()), 8000, 130);
  EXPECT_NEAR(std::stoi(numberIn(Request::fromFile(path).frameAtFraction(0.75))), 150,
              2 + kind.leeway);
  EXPECT_EQ(numberIn(Request::fromFile(path).frameAtFraction(1)), "199");
}

INSTANTIATE_TEST_SUITE_P(Containers, FramesTest, testing::ValuesIn(filmKinds()),
                         testing::PrintToStringParamName());

TEST_F(MediaTest, EveryFrameIsFoundAtItsOwnTimeWhenTheRateIsNotRound) {
  numberedFilm("a.mp4", kH264);
  for (const char* name : {"b.mkv", "b.mp4"}) {
    const fs::path path =
        make(name, concat("-i @a.mp4 -an -vf setpts=N*1001/30000/TB -r 30000/1001 -g 30 ", kH264));
    for (int frame = 0; frame < 70; ++frame) {
      const std::chrono::duration<double> time(frame * 1001.0 / 30000);
      EXPECT_EQ(numberIn(Request::fromFile(path).frameAt(time)), concat(frame)) << name;
    }
  }
}

TEST_F(MediaTest, AStillStretchOfAScreenRecordingShowsTheFrameBeforeIt) {
  numberedFilm("a.mp4", kH264);
  for (const char* name : {"b.mkv", "b.mp4"}) {
    const fs::path path = make(
        name, concat("-i @a.mp4 -an -vf select='not(between(n,11,149))' -fps_mode vfr ", kH264));
    for (const auto& [frame, shown] : {std::pair(9, 9), {10, 10}, {100, 10}, {149, 10}, {150, 150}})
      EXPECT_EQ(numberIn(Request::fromFile(path).frameAt(frame * 40ms)), concat(shown)) << name;
  }
}

TEST_F(MediaTest, WhatHasBeenEditedOutIsNotShown) {
  numberedFilm("a.mp4", kH264);
  const fs::path trimmed = make("b.mp4", "-ss 2 -i @a.mp4 -c copy");
  EXPECT_EQ(numberIn(Request::fromFile(trimmed)), "50");
  EXPECT_EQ(numberIn(Request::fromFile(trimmed).frameAt(1s)), "75");

  // The edit is made to end after two seconds, long before its track does.
  std::string film = readFile(make("c.mp4", concat("-i @a.mp4 -an -g 5 ", kH264)));
  film.replace(film.rfind("elst") + 12, 4, bigEndian(2000));
  EXPECT_EQ(numberIn(Request::fromBytes({film.begin(), film.end()}).frameAt(1h)), "49");
  // And this one begins with a pause.
  const fs::path late = make("d.mp4", "-itsoffset 5 -i @c.mp4 -i @a.mp4 -map 0:v -map 1:a -c copy");
  EXPECT_EQ(numberIn(Request::fromFile(late).frameAt(1s)), "0");
  EXPECT_EQ(numberIn(Request::fromFile(late).frameAt(11s)), "150");
}

TEST_F(MediaTest, ARecordingThatBeginsAnywhereShowsItsFirstWholeFrame) {
  const std::string film = readFile(numberedFilm("a.ts", kH264));
  writeFile(scratch / "b.ts", film.substr(film.size() / 5 + 7));
  EXPECT_THAT(numberIn(Request::fromFile(scratch / "b.ts")), testing::AnyOf("30", "60"));
}

TEST_F(MediaTest, HalfAFileShowsWhatItHasAndNoOtherFrame) {
  for (const char* name : {"a.mp4", "a.mkv"}) {
    const std::string film = readFile(numberedFilm(name, concat(kH264, " -movflags faststart")));
    writeFile(scratch / name, film.substr(0, film.size() / 2));
    EXPECT_EQ(numberIn(Request::fromFile(scratch / name).frameAt(2s)), "50");
    EXPECT_THAT(loader().get(Request::fromFile(scratch / name).frameAt(7s)),
                FailsWith(ErrorKind::Corrupt));
  }
}

TEST_F(MediaTest, AFilmThatAClosingConnectionHasCutIsNotKeptAsWhole) {
  const std::string film = readFile(numberedFilm("a.mkv", kH264));
  const RangeServer server({.body = film.substr(0, 200'000), .statesLength = false});
  options.http.maxRetries = 0;
  EXPECT_THAT(loader().get(server.url()), FailsWith(ErrorKind::Network));
  EXPECT_THAT(loader().getBytes(server.url()), FailsWith(ErrorKind::Network));
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(MediaTest, AFrameThatIsMadeFromADamagedOneIsRefused) {
  std::string film = readFile(numberedFilm("a.mp4", kH264));
  film.replace(film.find("mdat") + 4000, 600, 600, '\xff');
  const Request request = Request::fromBytes({film.begin(), film.end()});
  EXPECT_THAT(loader().get(Request(request).frameAt(1s)), FailsWith(ErrorKind::Corrupt));
  EXPECT_EQ(numberIn(Request(request).frameAt(2s)), "50");
}

TEST_F(MediaTest, AHeicSequenceWithNoStillPictureIsAFilm) {
  std::string film = readFile(numberedFilm(
      "a.mp4", "-an -c:v libx265 -preset ultrafast -x265-params log-level=0 -tag:v hvc1"));
  film.replace(film.rfind("vide"), 4, "pict");
  // The second brand promises a still picture, which is not there.
  for (const char* brand : {"hevc", "mif1"}) {
    film.replace(8, 12, concat("msf1", bigEndian(0), brand));
    writeFile(scratch / brand, film);
    EXPECT_EQ(numberIn(Request::fromFile(scratch / brand)), "0");
    EXPECT_EQ(pictureOf(scratch / brand).value().original.format, "heics");
  }
}

TEST_F(MediaTest, TheFrameIsPartOfTheKeyInEveryTier) {
  const RangeServer server({.body = readFile(numberedFilm("a.mp4", kH264))});
  const Request film = Request(server.url()).size(64, 64);
  const Request frames[] = {film, Request(film).frameAt(2s), Request(film).frameAtFraction(0.5)};
  for (const Source source : {Source::Network, Source::Memory, Source::Disk}) {
    if (source == Source::Disk) restart();
    for (int index = 0; index < 3; ++index) {
      const Image image = loader().get(frames[index]).value();
      EXPECT_EQ(image.source, source);
      EXPECT_EQ(image.original.duration, 8s);
      EXPECT_EQ(numberIn(frames[index]), concat(index * 50));
    }
  }
  const int asked = server.requestCount();
  EXPECT_EQ(numberIn(Request(frames[1]).size(96, 96)), "50");
  EXPECT_EQ(server.requestCount(), asked);
  EXPECT_FALSE(frames[0].hasSameSource(frames[1]));

  ImagePoller poller(loader());
  EXPECT_NE(&poller.poll(frames[0]), &poller.poll(frames[1]));
}

TEST_F(MediaTest, ANewVersionReplacesEveryFrame) {
  RangeServer server({.body = readFile(numberedFilm("a.mp4", kH264))});
  const Request first(server.url()), later = Request(first).frameAt(1s);
  ASSERT_EQ(numberIn(first) + numberIn(later), "025");
  server.set({.body = readFile(make("b.mp4", "-ss 1.2 -i @a.mp4 -c copy")), .tag = "\"2\""});
  EXPECT_EQ(numberIn(Request(first).cachePolicy(CachePolicy::Revalidate)), "30");
  EXPECT_FALSE(loader().cache().contains(later));
  EXPECT_EQ(numberIn(later), "55");
}

TEST_F(MediaTest, ALongFilmsIndexIsNotReadWhole) {
  numberedFilm("a.mp4", concat(kH264, " -vf scale=32:16 -b:v 10k -ar 48000 -b:a 8k"));
  const std::string film = readFile(make("b.mp4", "-stream_loop 449 -i @a.mp4 -c copy"));
  ASSERT_GT(film.size() - film.rfind("moov"), 2 * kMebibyte);
  const RangeServer server({.body = film});
  EXPECT_EQ(numberIn(server.url()), "0");
  EXPECT_LT(server.bytesByRanges, kMebibyte / 2);
  EXPECT_LE(server.requestCount(), 7);
  EXPECT_GE(loader().get(server.url()).value().original.duration, 1h);
  // Its judge reads all of the index.
  for (const int seconds : {9, 1803, 3599}) {
    const fs::path judged =
        make(concat(seconds, ".png"), concat("-ss ", seconds, " -i @b.mp4 -frames:v 1"));
    const std::size_t before = server.bytesByRanges;
    EXPECT_NEAR(std::stoi(numberIn(Request(server.url()).frameAt(seconds * 1s))),
                std::stoi(numberIn(Request::fromFile(judged))), 1);
    EXPECT_LT(server.bytesByRanges - before, 3 * kMebibyte / 2);
  }
}

TEST_F(MediaTest, ALocalFileIsReadInPlace) {
  const fs::path path = numberedFilm("a.mkv", kH264);
  options.maxBodyBytes = fs::file_size(path) / 4;
  EXPECT_EQ(numberIn(Request::fromFile(path).frameAt(7300ms)), "182");
  EXPECT_THAT(loader().getBytes(Request::fromFile(path)), FailsWith(ErrorKind::TooLarge));
}

TEST_F(MediaTest, NginxGivesTheFrameOnEachProtocolWithAndWithoutRanges) {
  if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  const std::string film = readFile(numberedFilm("a.mkv", kH264));
  for (const bool tls : {false, true}) {
    for (const char* rule : {"", "max_ranges 0;", "gzip on; gzip_types *;"}) {
      const Nginx nginx({.tls = tls, .server = rule});
      writeFile(nginx.root() / "a.mkv", film);
      restart();
      if (tls) options.http.caFile = nginx.certificate();
      EXPECT_EQ(numberIn(Request(nginx.url("/a.mkv")).frameAt(6s)), "150") << tls << rule;
    }
  }
}

}  // namespace
}  // namespace triptych::test
