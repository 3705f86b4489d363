// bench_huge FOLDER: one thumbnail of a huge file, as a whole process, beside libvips.

#include "codecs/heif/file.h"
#include "tests/bench/measure.h"
#include "tests/bench/peers.h"
#include "tests/bench/web_photos.h"
#include "tests/support/containers.h"

namespace triptych::test {
namespace {

void compare(const std::string& what, const std::string& file) {
  const ScratchDirectory scratch;
  const std::string path = scratch / "huge",
                    vips = fs::path(builtCommand()).replace_filename("bench_vips_once");
  writeFile(path, file);
  Cost costs[2];
  int round = 0;
  const auto ours = [&] {
    costs[0] = costOf({builtCommand(), "fetch", "-q", path, "--size", "256x256", "--cache-dir",
                       scratch / concat(++round)});
    return costs[0].seconds;
  };
  const auto times =
      interleaved({ours, [&] { return (costs[1] = costOf({vips, path})).seconds; }}, 3);
  const auto cell = [&](int who) {
    return concat(ms(times[who]), ", ", fixed(costs[who].peakMebibytes, 0), " MiB");
  };
  printRow({what, cell(0), cell(1)});
}

#ifdef TRIPTYCH_HAS_HEIC
/// As a phone writes it, but with one tile throughout.
std::string heicGrid(const Bitmap& photo) {
  const std::string single =
      VipsPixels(resize(photo, {512, 512}, Fit::Cover)).save(".heic[Q=50,effort=0,bitdepth=8]");
  const detail::HeifFile parsed(asBytes(single));
  const detail::HeifItem& item = parsed.primary();
  const HeifItemSpec tile{
      "hvc1",
      std::string(asText(item.readData(single.size()))),
      {isoBox("hvcC", asText(item.find("hvcC")->payload)), heifExtent({512, 512})}};
  std::vector items{heifGrid({32, 24}, {16'320, 12'240})};
  HeifReference tiles{"dimg", 1, {}};
  while (tiles.to.size() < std::size_t{32} * 24) {
    items.push_back(tile);
    tiles.to.push_back(static_cast<int>(items.size()));
  }
  return makeHeif(items, {tiles});
}
#endif

void benchmarkHugeFiles(const fs::path& folder) {
  startVips();
  const BitmapPtr photo =
      decodeText(std::ranges::max(webSizedPhotos(folder, 4000), {}, &std::string::size))
          .value()
          .bitmap;
  Bitmap huge = resize(*photo, {11'548, 8661}, Fit::Cover);
  printHeading({"One thumbnail of", "Triptych", "libvips"});
  const std::pair<const char*, const char*> formats[] = {
      {"A lossy WebP", ".webp[Q=80,effort=0]"},
      {"A lossless WebP", ".webp[lossless,effort=0]"},
      {"A TIFF pyramid of JPEG tiles", ".tif[pyramid,tile,compression=jpeg]"}};
  for (const auto& [name, format] : formats)
    compare(concat(name, ", 100 megapixels"), VipsPixels(huge).save(format));
  for (std::size_t at = 0; at < huge.byteCount(); at += 4)
    huge.pixels()[at + 3] = huge.pixels()[at + 1];
  compare("A lossy WebP with alpha, 100 megapixels", VipsPixels(huge).save(formats[0].second));
#ifdef TRIPTYCH_HAS_HEIC
  compare("A HEIC grid, 200 megapixels", heicGrid(*photo));
#endif
}

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  return triptych::test::runBenchmark([&] { triptych::test::benchmarkHugeFiles(argv[1]); });
}
