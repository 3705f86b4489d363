// bench_long_list: the command's memory and time for 10,000 to 1,000,000 URLs, with both caches
// full; for the same when they are saved and recorded; and for lists that are past its limits.

#include "demo/samples/landscape.h"
#include "tests/bench/measure.h"
#include "tests/support/images.h"
#include "tests/support/nginx.h"

namespace triptych::test {
namespace {

void benchmarkRefusals() {
  const ScratchDirectory scratch;
  printHeading({"A list of 256 MiB with", "Refused in", "Peak memory"});
  for (const auto& [name, opening, filler] : {std::tuple("An endless line", "http://h/", 'x'),
                                              {"Endless cells", "id,url\n1,data:,x\n2,", ','},
                                              {"An endless JSON string", R"([{"url": ")", 'x'},
                                              {"Endless nesting", "[", '['}}) {
    writeFile(scratch / "list", opening + std::string(std::size_t{256} << 20, filler));
    const Cost cost =
        costOf({builtCommand(), "fetch", "-q", "-i", scratch / "list", "--cache-size", "0"}, 2);
    printRow({name, ms(cost.seconds), fixed(cost.peakMebibytes) + " MiB"});
  }
  std::puts("");
}

void benchmarkRecord(const Nginx& nginx) {
  printHeading(
      {"Rows saved", "Time a row", "Peak memory", "Time a row to resume", "Peak memory", "Record"});
  for (const int count : {10'000, 100'000, 1'000'000}) {
    const ScratchDirectory scratch;
    std::string list = "id,url\n";
    for (int row = 0; row < count; ++row)
      detail::append(list, row, ',', nginx.url("/a.jpg?"), row, '\n');
    writeFile(scratch / "list.csv", list);
    const auto fetch = [&] {
      return costOf({builtCommand(),
                     "fetch",
                     "-q",
                     "-i",
                     scratch / "list.csv",
                     "--size",
                     "64x64",
                     "--format",
                     "jpeg",
                     "--cache-size",
                     "0",
                     "--memory-size",
                     "1M",
                     "--name-column",
                     "id",
                     "--retry-failed",
                     "--manifest",
                     scratch / "done.csv",
                     "-o",
                     scratch / "out"});
    };
    const Cost first = fetch();
    double recordBytes = 0;
    for (const auto& entry : fs::directory_iterator(scratch / "out/.triptych/record-1"))
      recordBytes += static_cast<double>(entry.file_size());
    const Cost again = fetch();
    printRow({concat(count), fixed(first.seconds * 1e6 / count, 0) + " µs",
              fixed(first.peakMebibytes) + " MiB", fixed(again.seconds * 1e6 / count, 0) + " µs",
              fixed(again.peakMebibytes) + " MiB", fixed(recordBytes / (1 << 20)) + " MiB"});
  }
  std::puts("");
}

void benchmarkLongList() {
  benchmarkRefusals();
  const ScratchDirectory scratch;
  const Nginx nginx({});
  writeFile(nginx.root() / "a.jpg", makeJpeg(samples::paintLandscape(0, {128, 128})));
  benchmarkRecord(nginx);
  const auto fetch = [&](int count, const std::string& name) {
    std::string list = "id,url\n";
    for (int row = 0; row < count; ++row)
      detail::append(list, row, ',', nginx.url("/a.jpg?"), name, row, '\n');
    writeFile(scratch / "list.csv", list);
    return costOf({builtCommand(), "fetch", "-q", "-i", scratch / "list.csv", "--size", "64x64",
                   "--cache-size", "32M", "--memory-size", "32M", "--cache-dir",
                   scratch / "cache"});
  };
  fetch(10'000, "fill");
  printHeading({"URLs", "Time a URL", "Peak memory"});
  for (const int count : {10'000, 100'000, 1'000'000}) {
    const Cost cost = fetch(count, concat(count, '-'));
    printRow({concat(count), fixed(cost.seconds * 1e6 / count, 0) + " µs",
              fixed(cost.peakMebibytes) + " MiB"});
  }
}

}  // namespace
}  // namespace triptych::test

int main() { return triptych::test::runBenchmark(triptych::test::benchmarkLongList); }
