// bench_many_hosts FOLDER: web-sized photos from 20 hosts to JPEG thumbnails, beside curl and
// vipsthumbnail.

#include "tests/bench/measure.h"
#include "tests/bench/web_photos.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

constexpr int kHostCount = 20, kPhotosAHost = 50;

// curl has as many connections as we may, and each core a vipsthumbnail with its share of the
// files.
constexpr const char* kCurlThenVips = R"(mkdir -p "$1/out" && cd "$1" &&
curl -sSf --parallel --parallel-immediate --parallel-max 120 --remote-name-all -K "$2" &&
ls *.jpg | VIPS_CONCURRENCY=1 xargs -P $(nproc) -n 125 vipsthumbnail -s 256x256 -o "$1/out/%s.jpg[Q=90,strip]")";

void benchmarkManyHosts(const fs::path& folder) {
  const ScratchDirectory scratch;
  const std::vector<std::string> photos = webSizedPhotos(folder, 600);
  const auto answer = [&](const Conversation& talk) {
    talk.stall(50ms);
    talk.respond(200, photos[std::stoul(talk.target.substr(1)) % photos.size()],
                 "Content-Type: image/jpeg\r\nCache-Control: max-age=3600\r\n");
  };
  std::list<ScriptedServer> hosts;
  std::string list, config;
  for (int row = 0; row < kHostCount * kPhotosAHost; ++row) {
    if (row % kPhotosAHost == 0) hosts.emplace_back(answer, concat("127.0.0.", 1 + hosts.size()));
    const std::string url = hosts.back().url(concat('/', row, ".jpg"));
    detail::append(list, url, '\n');
    detail::append(config, "url = ", url, '\n');
  }
  writeFile(scratch / "list", list);
  writeFile(scratch / "config", config);

  int runCount = 0;
  const auto timeIn = [&](auto commandFor) {
    const fs::path place = scratch / concat("run", ++runCount);
    const double seconds = succeeded(run(commandFor(place))).seconds;
    if (std::ssize(filesIn(place / "out", ".jpg")) != std::ptrdiff_t{kHostCount} * kPhotosAHost)
      throw std::runtime_error("thumbnails are missing");
    return seconds;
  };
  const auto ours = [&](const fs::path& place) -> std::vector<std::string> {
    return {builtCommand(), "fetch",       "-q",           "-i",   scratch / "list",
            "--size",       "256x256",     "--format",     "jpeg", "-o",
            place / "out",  "--cache-dir", place / "cache"};
  };
  const auto theirs = [&](const fs::path& place) -> std::vector<std::string> {
    return {"sh", "-c", kCurlThenVips, "sh", place, scratch / "config"};
  };
  const auto times = interleaved({[&] { return timeIn(ours); }, [&] { return timeIn(theirs); }}, 3);
  printHeading({"Work", "Triptych", "curl, then vipsthumbnail", "Ratio"});
  printRow({"1,000 photos from 20 hosts", ms(times[0]), ms(times[1]),
            fixed(times[1] / times[0], 2) + "× faster"});
}

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  return triptych::test::runBenchmark([&] { triptych::test::benchmarkManyHosts(argv[1]); });
}
