// What FFmpeg is not allowed to do.

#include <nlohmann/json.hpp>
#include <random>

#include "tests/media/media_fixture.h"

namespace triptych::test {
namespace {

Request bytesOf(const std::string& file) { return Request::fromBytes({file.begin(), file.end()}); }

class GuardsTest : public MediaTest {
 protected:
  fs::path smallFilm(const std::string& name, std::string_view encoding = "") {
    return make(name,
                concat("-f lavfi -i testsrc2=s=64x48:d=2 -f lavfi -i sine=d=2 -g 20 ", encoding));
  }

  Finished command(std::vector<std::string> words, std::vector<std::string> environment = {}) {
    words.insert(words.begin(), {builtCommand(), "fetch", "--cache-dir", scratch / "commands"});
    return run(words, {.environment = std::move(environment)});
  }
};

TEST_F(GuardsTest, ItIsOffUnlessAskedForWhateverTheCacheHolds) {
  const RangeServer server({.body = readFile(numberedFilm("a.mp4", kH264))});
  const Request requests[] = {Request(server.url()).size(32, 32),
                              Request::fromFile(scratch / "a.mp4").size(32, 32)};
  for (const Request& request : requests) ASSERT_THAT(loader().get(request), Succeeds());
  restart();
  options.media = false;
  for (const Request& request : requests)
    EXPECT_THAT(loader().get(request), FailsWith(ErrorKind::Unsupported, "media option"));
}

TEST_F(GuardsTest, OtherContainersAndCodecsAreRefused) {
  for (const char* name : {"a.flv", "a.nut", "a.mpg"})
    EXPECT_THAT(pictureOf(smallFilm(name)), FailsWith(ErrorKind::Unsupported)) << name;
  EXPECT_THAT(pictureOf(smallFilm("a.avi", "-c:v zmbv")),
              FailsWith(ErrorKind::Unsupported, "zmbv"));
}

TEST_F(GuardsTest, AFileThatNamesAnotherReachesNothing) {
  const fs::path local = smallFilm("a.mp4");
  const RangeServer other({.body = readFile(local)});
  const std::string list =
      concat("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n", other.url(), "\n#EXT-X-ENDLIST\n");
  const std::string tag("ID3\3\0\0\0\0\0\0", 10);
  for (const std::string& file :
       {list, tag + list, concat("ffconcat version 1.0\nfile '", local.string(), "'\n")})
    EXPECT_FALSE(loader().get(bytesOf(file)));
  EXPECT_EQ(other.requestCount(), 0);
}

TEST_F(GuardsTest, PixelsAreLimitedByWhatTheStreamSays) {
  std::string film = readFile(smallFilm("a.mp4"));
  film.replace(film.rfind("avc1") + 28, 4, bigEndian(16, 2) + bigEndian(16, 2));
  options.decodeLimits.maxPixels = 3000;
  EXPECT_THAT(loader().get(bytesOf(film)), FailsWith(ErrorKind::TooLarge, "64x48"));

  restart();
  options.decodeLimits = {};
  film = readFile(smallFilm("a.mov", "-c:v qtrle"));
  film.replace(film.rfind("rle ") + 28, 4, bigEndian(12'000, 2) + bigEndian(12'000, 2));
  EXPECT_THAT(loader().get(bytesOf(film)), FailsWith(ErrorKind::TooLarge, "12000x12000"));
  EXPECT_EQ(loader().stats().decodes, 0);
}

TEST_F(GuardsTest, WorkAndTimeAreLimited) {
  const fs::path film = smallFilm("a.mkv");
  options.decodeLimits.maxAnimationPixels = 400'000;
  EXPECT_THAT(loader().get(Request::fromFile(film).frameAt(700ms)),
              FailsWith(ErrorKind::TooLarge, "key frame"));
  EXPECT_THAT(pictureOf(film), Succeeds());
  restart();
  options.decodeLimits = {.maxVideoTime = 0ms};
  EXPECT_THAT(pictureOf(film), FailsWith(ErrorKind::TooLarge, "0 ms"));
}

TEST_F(GuardsTest, AnIndexOfBillionsIsRefusedBeforeItIsBuilt) {
  std::string film = readFile(smallFilm("a.mp4"));
  film.replace(film.find("stsz") + 8, 8, bigEndian(1) + bigEndian(80'000'000));
  EXPECT_THAT(loader().get(bytesOf(film).frameAt(1h)), FailsWith(ErrorKind::TooLarge, "index"));

  film = readFile(smallFilm("b.mp4", "-movflags frag_keyframe+empty_moov"));
  film.replace(film.find("trun") + 8, 4, bigEndian(80'000'000));
  EXPECT_THAT(loader().get(bytesOf(film)), FailsWith(ErrorKind::TooLarge, "index"));
}

TEST_F(GuardsTest, AnIndexAtTheEndOfAServerWithoutRangesIsRefusedAtOnce) {
  const RangeServer server({.body = readFile(numberedFilm("a.mp4", kH264)), .tag = ""});
  options.maxBodyBytes = kMebibyte;
  EXPECT_THAT(loader().get(server.url()), FailsWith(ErrorKind::TooLarge, "does not send parts"));
  EXPECT_EQ(server.requestCount(), 1);
}

TEST_F(GuardsTest, DamagedFilesEndInAPictureOrAnErrorAndPrintNothing) {
  std::mt19937 random(1);
  for (const fs::path& sound :
       {smallFilm("a.mp4"), smallFilm("b.mp4", "-movflags frag_keyframe+empty_moov"),
        smallFilm("a.mkv"), smallFilm("a.ts"), smallFilm("a.avi"), smallFilm("a.ogv"),
        smallFilm("a.wmv")}) {
    const std::string whole = readFile(sound);
    for (int count = 0; count < 20; ++count) {
      std::string file = whole.substr(0, count < 3 ? random() % whole.size() : whole.size());
      for (int flips = 0; flips < 4 + count && !file.empty(); ++flips) {
        // The headers are at either end.
        const std::size_t at = random() % std::min<std::size_t>(file.size(), 3000);
        file[count % 2 == 0 ? at : file.size() - 1 - at] = static_cast<char>(random());
      }
      writeFile(scratch / "damaged" / concat(count, sound.filename().string()), file);
    }
  }
  for (const char* frame : {"0", "1.5", "90%"}) {
    const Finished finished = command({scratch / "damaged", "--frame-at", frame, "--json"});
    EXPECT_EQ(finished.status, 1);
    EXPECT_THAT(detail::splitList(finished.out, '\n'), SizeIs(140));
    EXPECT_THAT(finished.err, Not(HasSubstr(" @ 0x")));
  }
}

TEST_F(GuardsTest, FfmpegIsLoadedOnlyForAVideo) {
#ifndef TRIPTYCH_LOADS_FFMPEG
  GTEST_SKIP() << "this build links FFmpeg";
#endif
  writeFile(scratch / "a.png", solidPng(kRed));
  EXPECT_THAT(command({smallFilm("a.mp4"), "--media"}, {"LD_DEBUG=files"}).err,
              HasSubstr("libavformat"));
  EXPECT_THAT(command({scratch / "a.png", "--media"}, {"LD_DEBUG=files"}).err,
              Not(HasSubstr("libavformat")));
}

TEST_F(GuardsTest, AFramesPlaceMustMakeSense) {
  EXPECT_THROW(Request("").frameAt(-1s), std::invalid_argument);
  EXPECT_THROW(Request("").frameAtFraction(1.5), std::invalid_argument);
  EXPECT_THROW(Request("").frameAtFraction(std::nan("")), std::invalid_argument);
  EXPECT_EQ(get(Request(fakeImage("still", kRed)).frameAt(5s)), "network RRRR");
  for (const char* place : {"-1", "soon", "101%", "1:30"})
    EXPECT_THAT(command({"a.mp4", concat("--frame-at=", place)}).err,
                HasSubstr("expected seconds"));
}

using MediaCommandTest = GuardsTest;

TEST_F(MediaCommandTest, AFolderGivesItsFilmsOnlyWhenAskedAndEachFrameIsItsOwnWork) {
  fs::create_directories(scratch / "in");
  numberedFilm("in/film.mp4", kH264);
  writeFile(scratch / "in/photo.png", solidPng(kRed));
  writeFile(scratch / "in/code.ts", "let a = 1;\n");
  const std::vector<std::string> job{scratch / "in", "-o", scratch / "out"};
  EXPECT_EQ(command(job).status, 0);
  EXPECT_THAT(filesIn(scratch / "out", ".png"), ElementsAre("photo.png"));
  for (const auto& [flag, number] :
       {std::pair("--media", "0"), {"--frame-at=2", "50"}, {"--frame-at=50%", "100"}}) {
    std::vector<std::string> words = job;
    words.insert(words.end(), {flag, "--json"});
    const Finished finished = command(words);
    EXPECT_EQ(finished.status, 0) << finished.err;
    EXPECT_THAT(finished.out, HasSubstr("\"duration\":8.0"));
    EXPECT_EQ(numberIn(bytesOf(readFile(scratch / "out/film.png"))), number);
  }
}

TEST_F(MediaCommandTest, TheOriginalIsTheWholeFilm) {
  const std::string film = readFile(numberedFilm("a.mkv", kH264));
  const RangeServer server({.body = film});
  ASSERT_EQ(command({server.url(), "--media"}).status, 0);
  const Finished finished =
      command({server.url(), "--media", "--format", "original", "-o", scratch / "out", "--json"});
  const std::string path = nlohmann::json::parse(finished.out).at("path");
  EXPECT_THAT(path, testing::EndsWith(".mkv"));
  EXPECT_TRUE(readFile(path) == film);
}

}  // namespace
}  // namespace triptych::test
