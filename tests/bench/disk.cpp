// bench_disk: how DiskLruCache's costs grow with its number of entries, beside OkHttp's.

#include <random>

#include "src/support/digest.h"
#include "tests/bench/measure.h"
#include "triptych/disk_lru_cache.h"

namespace triptych::test {
namespace {

constexpr int kOperations = 3000;
constexpr int kEntryCounts[] = {10'000, 100'000};

std::string keyOf(std::uint64_t number) { return detail::md5(concat(number)); }
DiskLruCache openCache(const fs::path& directory) {
  return DiskLruCache::open(directory, 1, 2, std::uint64_t{1} << 40).value();
}

void commitEntry(DiskLruCache& cache, const std::string& key) {
  static const std::string metadata(300, 'm');
  static const std::string body(2000, 'b');
  DiskLruCache::Editor editor = cache.edit(key).value();
  editor.set(0, metadata);
  editor.set(1, body);
  editor.commit().value();
}

/// Opening in milliseconds, then a get and a commit in microseconds. OkHttpDiskBench.java does the
/// same.
void measureOurs(const fs::path& directory, int entries) {
  std::minstd_rand random(std::random_device{}());
  std::optional<DiskLruCache> cache;
  const double opening = wallSeconds([&] { cache = openCache(directory); });
  DiskLruCache& open = cache.value();
  std::vector<std::string> present(kOperations), fresh(kOperations);
  for (int i = 0; i < kOperations; ++i) {
    present[i] = keyOf(random() % entries);
    fresh[i] = keyOf(entries + i);
  }
  const double gets = wallSeconds([&] {
    for (const std::string& key : present) open.get(key).value().getBytes(1).value();
  });
  const double commits = wallSeconds([&] {
    for (const std::string& key : fresh) commitEntry(open, key);
  });
  for (const std::string& key : fresh) open.remove(key);
  std::printf("%f %f %f\n", opening * 1e3, gets * 1e6 / kOperations, commits * 1e6 / kOperations);
}

/// Both read the same files, and start from the same journal.
void compact(const fs::path& directory) {
  std::string journal = "libcore.io.DiskLruCache\n1\n1\n2\n\n";
  for (const std::string& key : openCache(directory).keys())
    detail::append(journal, "CLEAN ", key, " 300 2000\n");
  writeFile(directory / "journal", journal);
}

void benchmarkDisk() {
  const ScratchDirectory scratch;
  for (const int entries : kEntryCounts) {
    DiskLruCache cache = openCache(scratch / concat(entries));
    for (int number = 0; number < entries; ++number) commitEntry(cache, keyOf(number));
  }
  succeeded(run({"sync", "-f", scratch.path()}));

  std::vector<double> samples[2][2][3];  // By contender, entry count and operation.
  // Each in a new process, as a program that opens its cache is.
  const std::vector<std::string> programs[] = {
      {fs::read_symlink("/proc/self/exe")},
      {"java", "-cp", "/usr/share/java/okhttp.jar:/usr/share/java/okio.jar",
       sourceDirectory() / "tests/bench/OkHttpDiskBench.java"}};
  for (int round = 0; round < 7; ++round) {
    for (int size = 0; size < 2; ++size) {
      for (int contender = 0; contender < 2; ++contender) {
        const fs::path directory = scratch / concat(kEntryCounts[size]);
        compact(directory);
        std::vector<std::string> command = programs[contender];
        command.insert(command.end(), {directory, concat(kEntryCounts[size]), concat(kOperations)});
        std::istringstream figures(succeeded(run(command)).out);
        for (std::vector<double>& ofOperation : samples[contender][size])
          figures >> ofOperation.emplace_back();
      }
    }
  }

  printHeading({"Operation", "10,000 entries", "100,000 entries", "Growth", "OkHttp, 10,000",
                "OkHttp, 100,000"});
  const char* names[] = {"Open", "Get and read", "Edit and commit"};
  for (int operation = 0; operation < 3; ++operation) {
    const auto cell = [&](int contender, int size) {
      return fixed(median(samples[contender][size][operation])) + (operation == 0 ? " ms" : " µs");
    };
    const double growth = median(samples[0][1][operation]) / median(samples[0][0][operation]);
    printRow(
        {names[operation], cell(0, 0), cell(0, 1), fixed(growth, 2) + "×", cell(1, 0), cell(1, 1)});
  }
}

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  using namespace triptych::test;
  return runBenchmark(
      [&] { argc > 2 ? measureOurs(argv[1], std::stoi(argv[2])) : benchmarkDisk(); });
}
