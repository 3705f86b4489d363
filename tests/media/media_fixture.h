#pragma once

#include "tests/support/loader_fixture.h"
#include "tests/support/process.h"
#include "tests/support/range_server.h"

namespace triptych::test {

/// A loader with `media` on. Films are made by the ffmpeg command, which is also their judge.
class MediaTest : public LoaderFixture {
 protected:
  MediaTest() { options.media = true; }

  void SetUp() override {
    if (findProgram("ffmpeg").empty()) GTEST_SKIP() << "the ffmpeg command is not installed";
  }

  /// Runs ffmpeg with these words. "@name" stands for a file of the test's, and a tab for a space.
  fs::path make(const std::string& name, std::string_view words) {
    std::vector<std::string> command{"ffmpeg", "-v", "error", "-y"};
    for (const std::string_view word : detail::splitList(words, ' '))
      command.push_back(word.starts_with('@') ? (scratch / word.substr(1)).string()
                                              : std::string(word));
    for (std::string& word : command) std::ranges::replace(word, '\t', ' ');
    command.push_back(scratch / name);
    const Finished finished = run(command);
    if (finished.status != 0) throw std::runtime_error("ffmpeg failed: " + finished.err);
    return scratch / name;
  }

  /// 200 frames at 25 a second, with sound. Eight bars spell each one's number, above noise that
  /// makes the file large enough to be read by ranges.
  fs::path numberedFilm(const std::string& name, std::string_view encoding) {
    return make(
        name,
        concat(
            "-f lavfi -i nullsrc=s=8x2:r=25:d=8,geq=lum='16+219*mod(floor(N/pow(2,X)),2)'"
            ":cb=128:cr=128,scale=128:32:flags=neighbor,setsar=1[a];color=gray:s=128x96:r=25:d=8,"
            "noise=alls=90:allf=t[b];[a][b]vstack,format=yuv420p -f lavfi -i sine=d=8 "
            "-b:v 1600k -g 30 ",
            encoding));
  }

  /// The number that the picture spells, or the error.
  std::string numberIn(const Request& request) {
    const Result<Image> image = loader().get(request);
    if (!image) return image.error().message;
    const Bitmap& bitmap = *image->bitmap;
    int number = 0;
    for (int bar = 0; bar < 8; ++bar) {
      const Pixel pixel = pixelAt(bitmap, bitmap.width() * (2 * bar + 1) / 16, bitmap.height() / 8);
      number |= pixel[1] > 128 ? 1 << bar : 0;
    }
    return concat(number);
  }

  Result<Image> pictureOf(const fs::path& file) { return loader().get(Request::fromFile(file)); }
};

/// With frames out of order, which noise would otherwise put x264 off.
inline constexpr std::string_view kH264 =
    "-c:v libx264 -preset superfast -x264-params scenecut=0:b-adapt=0:bframes=3";

}  // namespace triptych::test
