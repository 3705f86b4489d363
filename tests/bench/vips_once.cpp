// bench_vips_once FILE: one thumbnail, in a process that holds nothing but libvips.

#include "tests/bench/measure.h"
#include "tests/bench/peers.h"

int main(int argc, char** argv) {
  using namespace triptych::test;
  if (argc != 2) return 2;
  return runBenchmark([&] {
    std::string file(fs::file_size(argv[1]), '\0');
    std::ifstream(argv[1], std::ios::binary).read(file.data(), std::ssize(file));
    startVips();
    vipsThumbnailOnly(file);
  });
}
