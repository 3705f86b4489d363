// bench_media FOLDER: one thumbnail of a film, as a whole process, beside ffmpegthumbnailer and the
// ffmpeg command. It needs a network namespace of its own.

#include "tests/bench/measure.h"
#include "tests/bench/slow_link.h"
#include "tests/bench/web_photos.h"
#include "tests/support/nginx.h"

namespace triptych::test {
namespace {

using Words = std::vector<std::string>;

Words wordsOf(std::string_view line) {
  const std::vector<std::string_view> words = detail::splitList(line, ' ');
  return {words.begin(), words.end()};
}

class MediaBenchmark {
 public:
  explicit MediaBenchmark(const fs::path& folder) {
    writeFile(photo_, std::ranges::max(webSizedPhotos(folder, 4000), {}, &std::string::size));
  }

  void compareLocally() {
    printHeading({"A local file", "Triptych", "ffmpegthumbnailer", "ffmpeg"});
    const std::string films[][2] = {
        {"1080p H.264", makeFilm("hd.mp4", "1920:1080", "libx264 -preset veryfast -b:v 8M")},
        {"4K H.264", makeFilm("4k.mp4", "3840:2160", "libx264 -preset veryfast -b:v 30M")},
        {"4K HEVC in 10 bits",
         makeFilm(
             "4k.mov", "3840:2160",
             "libx265 -preset ultrafast -x265-params log-level=0 -b:v 25M -pix_fmt yuv420p10le")}};
    for (const auto& [name, path] : films) {
      for (const auto& [what, seconds] :
           {std::pair("the first frame", 0), {"a key frame", 2}, {"25 frames after one", 3}})
        printLocalRow(concat(name, ", ", what), path, seconds);
    }
  }

  void compareOnSlowLink() {
    const std::string clip =
        makeFilm("clip.mp4", "1920:1080", "libx264 -preset veryfast -b:v 2100k");
    SlowLink link(20e6 / 8, 40ms);
    const Nginx nginx(
        {.server = concat("listen ", SlowLink::kServerAddress, ':', SlowLink::kFirstPort, ';')});
    std::puts("");
    printHeading({"Two hours, 2 GB", "Triptych", "ffmpegthumbnailer", "ffmpeg"});
    for (const char* name : {"film.mp4", "film.mkv"}) {
      fs::create_directories(nginx.root());
      succeeded(run(wordsOf(concat("ffmpeg -v error -stream_loop 1799 -i ", clip, " -c copy ",
                                   (nginx.root() / name).string()))));
      const std::string url =
          concat("http://", SlowLink::kAddress, ':', SlowLink::kFirstPort, '/', name);
      for (const auto& [what, seconds] :
           {std::pair("the first frame", 0), {"at 10%", 721}, {"at 90%", 6481}})
        printRemoteRow(concat(name + 5, ", ", what), url, seconds, link);
      fs::remove(nginx.root() / name);
    }
  }

 private:
  /// Four seconds of a pan over the photo, with sound, and a key frame every two.
  std::string makeFilm(const char* name, std::string_view size, std::string_view codec) const {
    const std::string path = scratch_ / name;
    succeeded(run(
        wordsOf(concat("ffmpeg -v error -i ", photo_,
                       " -f lavfi -i anoisesrc=d=4:r=48000 -t 4 -vf scale=4400:2500,format=yuv420p,"
                       "loop=100:1,crop=3840:2160:n*5:n*3,scale=",
                       size, ",setsar=1 -r 25 -g 50 -b:a 128k -c:v ", codec, ' ', path))));
    return path;
  }

  // ffmpegthumbnailer takes the key frame before the time, and the others the frame itself.
  std::vector<Words> contenders(const std::string& film, int seconds) const {
    const std::string out = scratch_ / "out";
    return {wordsOf(concat(builtCommand(), " fetch -q --cache-size 0 --reload --size 256 -o ", out,
                           ' ', film, " --frame-at ", seconds)),
            wordsOf(concat(
                "ffmpegthumbnailer -s 256 -i ", film, " -o ", out, "1.png -t ",
                seconds == 0 ? "0"
                             : concat(seconds / 3600, ':', seconds / 60 % 60, ':', seconds % 60))),
            wordsOf(concat("ffmpeg -v error -y ", seconds == 0 ? "" : concat("-ss ", seconds),
                           " -i ", film, " -frames:v 1 -vf scale=256:-1 ", out, "2.png"))};
  }

  void printLocalRow(const std::string& what, const std::string& film, int seconds) const {
    const std::vector<Words> commands = contenders(film, seconds);
    std::vector<Cost> costs(commands.size());
    std::vector<std::function<double()>> runs(commands.size());
    for (std::size_t who = 0; who < runs.size(); ++who)
      runs[who] = [&, who] { return (costs[who] = costOf(commands[who])).seconds; };
    const std::vector<double> times = interleaved(runs, 5);
    Words cells{what};
    for (std::size_t who = 0; who < runs.size(); ++who)
      cells.push_back(concat(ms(times[who]), ", ", fixed(costs[who].peakMebibytes, 0), " MiB"));
    printRow(cells);
  }

  void printRemoteRow(const std::string& what, const std::string& url, int seconds,
                      const SlowLink& link) const {
    Words cells{what};
    for (const Words& command : contenders(url, seconds)) {
      std::vector<double> times, bytes;
      for (int round = 0; round < 3; ++round) {
        const std::uint64_t before = link.bytesCarried();
        times.push_back(succeeded(run(command)).seconds);
        std::this_thread::sleep_for(300ms);  // For the link's queue to empty.
        bytes.push_back(static_cast<double>(link.bytesCarried() - before));
      }
      cells.push_back(
          concat(fixed(median(times), 2), " s, ", fixed(median(bytes) / 1e6, 2), " MB"));
    }
    printRow(cells);
  }

  const ScratchDirectory scratch_;
  const std::string photo_ = scratch_ / "photo.jpg";
};

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  return triptych::test::runBenchmark([&] {
    triptych::test::MediaBenchmark benchmark(argv[1]);
    benchmark.compareLocally();
    benchmark.compareOnSlowLink();
  });
}
