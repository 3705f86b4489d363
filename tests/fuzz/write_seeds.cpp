// fuzz_write_seeds FOLDER: makes the inputs that each fuzzer starts from.

#include "loader/http/response_record.h"
#include "src/support/base64.h"
#include "tests/support/basics.h"
#include "tests/support/containers.h"
#include "tests/support/random_jpeg.h"
#include "triptych/expiring_cache.h"

namespace triptych::test {
namespace {

void writeSeeds(const fs::path& folder) {
  const auto seed = [&](const char* target, const std::vector<std::string>& inputs, int index = 0) {
    for (const std::string& input : inputs)
      writeFile(folder / target / concat("seed", index++), input);
  };
  const Bitmap picture = noise({9, 7}, 1, false);
  const std::string bytes(asText(picture.pixels()));

  seed("exif", {exifBlock(6), concat("Exif", bigEndian(0, 2), exifBlock(8, true))});
  seed("bmp",
       {makeBmp({9, 7}, 32, 0, "", bytes), makeBmp({9, -7}, 4, 0, bytes.substr(0, 64), bytes),
        makeBmp({5, 5}, 16, 6, bytes.substr(0, 16), bytes),
        makeBmp({3, 2}, 8, 1, bytes.substr(0, 16),
                bigEndian(0x0003020003000000, 8) + bigEndian(0x00020200c8010001, 8)),
        makeBmp({2, 2}, 24, 0, std::string(84, '\0'), bytes)
            .replace(14, 1, "|")
            .replace(70, 4, "DEBM")});
  seed("png", {bytes, encoded(picture), encoded(quadrants({40, 40})),
               PngBuilder({9, 7})
                   .chunk("iCCP", concat('p', bigEndian(0, 2), deflated(rotatingProfile())))
                   .chunk("eXIf", exifBlock(6))
                   .pixels(picture)
                   .finish(),
               PngBuilder({3, 1}, 16, 0, 1)
                   .chunk("cICP", bigEndian(0x09100001))
                   .chunk("cLLI", bytes.substr(0, 8))
                   .chunk("IDAT", deflated(std::string(9, '\1')))
                   .finish(),
               PngBuilder({2, 1}, 8, 3)
                   .chunk("gAMA", bigEndian(70'000))
                   .chunk("cHRM", bytes.substr(0, 32))
                   .chunk("PLTE", bytes.substr(0, 9))
                   .chunk("tRNS", "ab")
                   .chunk("IDAT", deflated(bigEndian(1, 3)))
                   .finish(),
               PngBuilder({9, 7})
                   .animation(2, 0)
                   .frame(picture, {.disposal = 2})
                   .frame(noise({3, 3}, 2, false), {.x = 2, .blend = 1})
                   .finish()});
  const std::string webp(asText(encode(picture, {FileFormat::Webp}).value_or({})));
  seed("image",
       {makeJpeg(picture, {.exif = exifBlock(6), .profile = rotatingProfile()}),
        makeJpeg(quadrants({48, 48}), {.progressive = true}),
        makeJpeg(picture, {.space = JpegStyle::Space::Ycck, .arithmetic = true}), webp,
        makeGif({4, 4}, {{{4, 4}}, {.size = {3, 3}, .color = 1, .x = 2, .disposal = 3}}, 2),
        "1~0000|c", "1QcSHQRnh493V4dIh4eXh1h4kJUI", "<?xml?><svg>",
        concat(bigEndian(72), "moov", bigEndian(64), "trak", bigEndian(24), "tkhd",
               bytes.substr(0, 16), bigEndian(32), "edts", bigEndian(24), "elst", bigEndian(1),
               bytes.substr(0, 12))});
  RandomJpegs random(1);
  std::vector<std::string> jpegs;
  for (int index = 0; index < 60; ++index) {
    const Bitmap patches = random.picture(40);
    jpegs.push_back(makeJpeg(patches, random.style()));
  }
  jpegs.push_back(makeJpeg(noise({96, 96}, 1), {.quality = 100}));
  seed("jpeg", jpegs);
  seed("ico",
       {makeIco({encoded(picture), makeBmp({9, 7}, 32, 0, "", bytes + bytes)}),
        makeIco({makeBmp({4, 4}, 1, 0, bytes.substr(0, 8), bytes), encoded(solid({16, 16}, kRed))}),
        makeIco({makeBmp({5, 5}, 16, 3, bytes.substr(0, 12), bytes)})});
  seed(
      "svg",
      {R"(<?xml version="1.0"?><!DOCTYPE svg [<!ENTITY w "2in"><!-- ' -->]><s:svg width="&w;" viewBox="0,0 4 3">)"
       R"x(<g id="a" opacity=".5"><use xlink:href="#b"/><![CDATA[<]]></g><filter id="b"><feImage href="#a"/></filter>)x"
       R"x(<pattern width="9" height="1e2" patternUnits="userSpaceOnUse"/><path fill="url('#a')"/></s:svg>)x",
       concat("<svg><image href='data:image/png;base64,",
              detail::encodeBase64(asBytes(encoded(picture))), "&#10;'/></svg>"),
       std::string("\xff\xfe<\0s\0v\0g\0/\0>\0", 14)});
  seed(
      "svg",
      {R"x(<!DOCTYPE svg [<!ENTITY e '<g class="&f;"/>'><!ENTITY f "a">]><svg style="--a:red;background:var(--a)">&e;)x"
       R"x(<style>/**/:root,g>.a #b{--b:light-dark(var(--c,'1'),2)!important}@media{a{}}*{fill:var(--b)}</style>)x"
       R"x(<defs><text id="t" dominant-baseline="middle"><tspan/></text></defs><use href="#t" transform="rotate(9)"/>)x"
       R"x(<filter><feDropShadow dx="1"/></filter><pattern id="p" width="1" height="1"><image href="data:,%3Csvg/>"/></pattern>)x"
       R"x(<rect style="fill:url(#p)" width="5%" height="1em"/><foreignObject/></svg>)x"},
      10);
  const HeifItemSpec tile{"hvc1", bytes, {isoBox("hvcC", bytes.substr(0, 23)), heifExtent({8, 8})}};
  seed("heif",
       {makeHeif({heifGrid({2, 1}, {15, 7})
                      .with(isoBox("irot", "\1"))
                      .with(isoBox("colr", "nclx" + bytes.substr(0, 7))),
                  tile, tile.with(isoBox("auxC", bigEndian(0) + "urn:mpeg:hevc:2015:auxid:1"))},
                 {{"dimg", 1, {2, 2}}, {"auxl", 3, {1}}, {"thmb", 2, {1}}}),
        makeHeif({{"iden", "", {isoBox("clap", bytes.substr(0, 32))}}, tile}, {{"dimg", 1, {2}}})});
  std::vector<std::string> raws;
  for (const char* format : kRawFormats)
    raws.push_back(makeCameraRaw(format, "\xff\xd8small", "\xff\xd8large", 6));
  seed("raw", raws);
  seed("journal", {"libcore.io.DiskLruCache\n1\n1\n2\n\nDIRTY a\nCLEAN a 2 2\nREAD a\nDIRTY "
                   "c\nREMOVE c\nDIRTY b\nCLEAN b 2 2\n"});
  const std::string headers =
      "Cache-Control: max-age=60, stale-while-revalidate=\"5\", stale-if-error=9\nDate: Wed, 06 "
      "Nov 2024 12:00:00 GMT\n"
      "Expires: Sunday, 06-Nov-94 08:49:37 GMT\nAge: 5\nVary: Accept, X-A\n";
  seed("metadata", {detail::formatRecord({.url = "https://h/", .key = "k"}),
                    Serializer<Bitmap>::serialize(picture), "99 3\nkeyvalue",
                    concat("http://h/\nGET\n1\nAccept: x\nHTTP/1.1 200 OK\n7\n", headers,
                           "OkHttp-Sent-Millis: 1\nOkHttp-Received-Millis: 2\n")});
  seed("http",
       {concat("HTTP/1.1 103 x\r\n\r\nHTTP/2 200\r\n", headers,
               "Retry-After: 3\nETag: \"a\"\n folded\nContent-Range: bytes 4-9/10\n\n"),
        "HTTP/1.1 302 x\nLocation: https://me:pw@bücher.example:8/a/../%2e/b c?token=1#f\n\n",
        "HTTP/1.1 302 x\nLocation: //[::1]:80/;base64,QUJD\n\n",
        "HTTP/1.1 200 x\nContent-Encoding: gzip\n\n" + deflated(bytes)});
  seed("list", {"# mine\nhttp://h/a.png\r\n\"http://h/\xe9.png\"\n",
                "\xef\xbb\xbftitle\n\nid;url\n1;\"http://h/a;\"\"\nb.png\"\n",
                "sep=,\n1,http://h/%C3%A9.png\n", R"([{"a":{"url":"http://h/a.png"}},"x",null])",
                "{\"url\":\"http://h/a\"}\n{\n", std::string("\xff\xfeh\0\t\0/\0/\0h\0", 12)});
}

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  triptych::test::writeSeeds(argv[1]);
}
