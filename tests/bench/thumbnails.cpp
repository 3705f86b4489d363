// bench_thumbnails FOLDER CHART [codecs|process]: from a URL to a thumbnail, beside Qt and libvips.

#include <unordered_map>

#include "demo/samples/landscape.h"
#include "tests/bench/codecs.h"
#include "tests/bench/peers.h"
#include "tests/support/images.h"
#include "tests/support/nginx.h"
#include "triptych/triptych.h"

namespace triptych::test {
namespace {

std::string helper(const char* name) { return fs::path(builtCommand()).replace_filename(name); }

class ThumbnailBenchmark {
 public:
  explicit ThumbnailBenchmark(const fs::path& folder) {
    for (const std::string& name : filesIn(folder)) {
      std::string file = readFile(folder / name);
      const std::string format = probe(asBytes(file)).value_or({}).format;
      if (format != "jpeg" && format != "png") continue;
      names_.push_back(concat(names_.size(), '.', format));
      writeFile(nginx_.root() / names_.back(), file);
      (format == "jpeg" ? photos_.jpegs : photos_.pngs).push_back(std::move(file));
    }
    if (photos_.jpegs.empty() || photos_.pngs.empty())
      throw std::runtime_error("the folder needs JPEGs and PNGs");
    startVips();
  }

  void run(const fs::path& chartPath, std::string_view part) {
    if (part != "process") benchmarkCodecs(photos_, chart_);
    if (part == "codecs") return;
    printHeading({"Work", "Triptych", "Peer", "Ratio"});
    wholeProcess("Empty cache to bitmaps, whole process", photoList("cold"), false);
    wholeProcess("Restart with a warm disk cache, whole process", photoList("warm"), true);
    wholeProcess("2,000 small avatars, empty cache", avatarList(), false);
    twoWorkers();
    memoryHit();
    for (const bool progressive : {false, true}) peakMemory(progressive);
    writeFile(chartPath, drawChart(chart_));
  }

 private:
  std::string photoList(const std::string& name) const {
    std::string urls;
    for (const std::string& file : names_) urls += nginx_.url(concat('/', file, '?', name, '\n'));
    writeFile(scratch_ / name, urls);
    return scratch_ / name;
  }

  std::string avatarList() const {
    std::string urls;
    for (int index = 0; index < 2000; ++index) {
      writeFile(nginx_.root() / concat("avatar", index, ".jpeg"),
                encoded(samples::paintLandscape(index, {96, 96}), FileFormat::Jpeg, 85));
      urls += nginx_.url(concat("/avatar", index, ".jpeg\n"));
    }
    writeFile(scratch_ / "avatars", urls);
    return scratch_ / "avatars";
  }

  /// Kept until the end, since deleting thousands of files would slow whoever runs next.
  std::string newCache() { return scratch_ / concat("cache", ++cacheCount_); }

  static std::vector<std::string> fetchCommand(const std::string& list, const std::string& cache) {
    return {builtCommand(), "fetch", "-q", "-i", list, "--size", "256x256", "--cache-dir", cache};
  }

  void wholeProcess(const std::string& work, const std::string& list, bool warm) {
    const std::string ours = newCache();
    const std::string theirs = newCache();
    const auto times = interleaved(
        {[&] { return succeeded(test::run(fetchCommand(list, warm ? ours : newCache()))).seconds; },
         [&] {
           return succeeded(test::run({helper("bench_qt_fetch"), list, warm ? theirs : newCache()}))
               .seconds;
         }});
    printRow(
        {work, ms(times[0]), "Qt " + ms(times[1]), fixed(times[1] / times[0], 2) + "× faster"});
    chart_.push_back({work, {{"Triptych", times[0] * 1000}, {"Qt 6", times[1] * 1000}}});
  }

  void twoWorkers() {
    const std::string halves[] = {photoList("first"), photoList("second")};
    writeFile(scratch_ / "both", readFile(halves[0]) + readFile(halves[1]));
    const auto withJobs = [&](const std::string& list, const char* jobs) {
      std::vector<std::string> command = fetchCommand(list, newCache());
      command.insert(command.end(), {"--jobs", jobs});
      return command;
    };
    const auto separately = [&] {
      Process other(withJobs(halves[0], "1"));
      succeeded(test::run(withJobs(halves[1], "1")));
      succeeded(other.wait());
    };
    const auto times =
        interleaved({[&] { return succeeded(test::run(withJobs(scratch_ / "both", "2"))).seconds; },
                     [&] { return wallSeconds(separately); }});
    const double ratio = times[0] / times[1];
    printRow({"Two workers", ms(times[0]), "two processes " + ms(times[1]),
              fixed(ratio, 2) + "× their time"});
  }

  void memoryHit() {
    constexpr int kRepeats = 20'000;
    ImageLoader loader({.cacheDirectory = newCache(), .http = {.proxy = ""}});
    std::vector<std::string> urls(50);
    std::unordered_map<std::string, int> map;
    for (int index = 0; std::string & url : urls) {
      url = nginx_.url(concat("/avatar", index++, ".jpeg"));
      map[url] = loader.get(url)->bitmap->width();
    }
    std::mutex mutex;
    std::int64_t widths = 0;
    const auto perCall = [&](auto call) {
      return [&, call] {
        return wallSeconds([&] {
                 for (int repeat = 0; repeat < kRepeats; ++repeat)
                   std::ranges::for_each(urls, call);
               }) *
               1e9 / kRepeats / 50;
      };
    };
    const auto times = interleaved(
        {perCall([&](const std::string& url) {
           loader.load(url, [&](const Result<Image>& image) { widths += image->bitmap->width(); });
         }),
         perCall([&](const std::string& url) {
           const std::lock_guard lock(mutex);
           widths -= map.find(url)->second;
         })});
    if (widths != 0) throw std::runtime_error("a memory hit was not delivered at once");
    const double ratio = times[0] / times[1];
    printRow({"Memory hit, URL string to callback", fixed(times[0], 0) + " ns",
              "locked map " + fixed(times[1], 0) + " ns", fixed(ratio) + "× its time"});
  }

  void peakMemory(bool progressive) {
    const std::string path = scratch_ / "large.jpg";
    const std::string& largest = *std::ranges::max_element(photos_.jpegs, {}, &std::string::size);
    writeFile(path, makeJpeg(*decode(asBytes(largest), {Size{6000, 4000}, Fit::Cover})->bitmap,
                             {.progressive = progressive}));
    const auto peaks =
        interleaved({[&] {
                       return costOf({builtCommand(), "fetch", "-q", path, "--size", "256x256",
                                      "--cache-dir", newCache()})
                           .peakMebibytes;
                     },
                     [&] { return costOf({helper("bench_vips_once"), path}).peakMebibytes; }},
                    3);
    printRow(
        {concat("Peak memory, 24-megapixel ", progressive ? "progressive" : "baseline", " JPEG"),
         fixed(peaks[0]) + " MiB", "libvips " + fixed(peaks[1]) + " MiB",
         fixed(peaks[0] / peaks[1], 2) + "× its memory"});
  }

  ScratchDirectory scratch_;
  // Without the types nginx says text/plain, which QNetworkDiskCache spends time deflating.
  Nginx nginx_{{.server = "expires 1h; types { image/jpeg jpeg; image/png png; }"}};
  std::vector<std::string> names_;
  Photos photos_;
  std::vector<ChartGroup> chart_;
  int cacheCount_ = 0;
};

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  return triptych::test::runBenchmark(
      [&] { triptych::test::ThumbnailBenchmark(argv[1]).run(argv[2], argc > 3 ? argv[3] : ""); });
}
