#include "loader/http/content_decoder.h"
#include "tests/support/gzip.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

// These two use the blocks that their formats have for data that does not compress.
[[maybe_unused]] std::string asBrotli(std::string_view text) {
  std::string packed;
  for (int shift = 4; !text.empty(); shift = 3) {
    const std::string_view block = text.substr(0, 65536);
    packed += littleEndian(((block.size() - 1) | 1 << 16) << shift, 3).append(block);
    text.remove_prefix(block.size());
  }
  return packed + '\3';
}

[[maybe_unused]] std::string asZstd(std::string_view text) {
  return concat("\x28\xb5\x2f\xfd\xa0", littleEndian(text.size()),
                littleEndian(text.size() << 3 | 1, 3), text);
}

/// The decoded text, or the kind of error.
std::string decodedInPieces(std::string_view body, const Headers& headers, std::size_t pieceSize,
                            std::uint64_t maxBytes = 1 << 20) {
  detail::ContentDecoder decoder(headers, maxBytes);
  std::string text;
  for (std::size_t at = 0; at < body.size(); at += pieceSize) {
    for (ByteView rest = asBytes(body.substr(at, pieceSize)); decoder.nextSize(rest) > 0;) {
      const Result<ByteView> piece = decoder.next(rest);
      if (!piece) return std::string(toString(piece.error().kind));
      text += asText(*piece);
    }
  }
  return decoder.finish() ? text : "network";
}

TEST(ContentDecoder, UndoesEachCodingHoweverItArrives) {
  const std::string text = encoded(noise({150, 150}, 1)) + std::string(40'000, 'x');
  const std::string head = text.substr(0, 32768), tail = text.substr(32768);
  const std::pair<const char*, std::string> cases[] = {
      {"gzip", gzipped(head) + gzipped(tail)},
      {"deflate", rawDeflated(text)},
      {"deflate", deflated(text)},
      {"gzip, gzip", gzipped(gzipped(text))},
      {"x-gzip, gzip", deflated(text)},
#ifdef TRIPTYCH_HAS_BROTLI
      {"br", asBrotli(text)},
      {"gzip, UTF-8, BR", asBrotli(deflated(text))},
#endif
#ifdef TRIPTYCH_HAS_ZSTD
      {"zstd", asZstd(head) + asZstd(tail)},
#endif
  };
  for (const auto& [coding, body] : cases) {
    const Headers headers{{"Content-Encoding", coding}};
    for (const std::size_t pieceSize : {1, 1000, 1 << 20})
      EXPECT_TRUE(decodedInPieces(body, headers, pieceSize) == text) << coding << pieceSize;
    EXPECT_EQ(decodedInPieces(body.substr(0, body.size() - 1), headers, 999), "network") << coding;
    EXPECT_EQ(decodedInPieces(body, headers, 999, text.size() - 1), "too_large") << coding;
  }
  EXPECT_EQ(decodedInPieces(gzipped("a") + "\r\n", {{"Content-Encoding", "gzip"}}, 1), "a");
}

TEST(ContentDecoder, FindsACamerasFirstFrameHoweverItIsFramed) {
  const std::string frame = encoded(noise({150, 150}, 1)) + "--f\r\n";
  const std::string length = concat("Content-Length: ", frame.size(), "\r\n");
  const std::pair<const char*, std::string> cases[] = {
      {"f", concat("--f\r\n", length, "\r\n", frame)},
      {"\"f\"", concat("\r\n--f\r\nContent-Type: image/png\r\n\r\n", frame, "\r\n--f\r\nmore")},
      {"--f", concat("--f\n\n", frame, "\n--f\nmore")},
      {"frame", concat("preamble\r\nframe\r\n\r\n", frame, "\r\nframe")},
      {"f", concat("Content-Type: image/png\r\n\r\n", frame, "\r\n--f--")}};
  for (const auto& [boundary, body] : cases) {
    const Headers headers{
        {"Content-Type", concat("multipart/x-mixed-replace;boundary=", boundary)}};
    for (const std::size_t pieceSize : {1, 1000, 1 << 20})
      EXPECT_TRUE(decodedInPieces(body, headers, pieceSize) == frame) << boundary << pieceSize;
    EXPECT_EQ(decodedInPieces(body.substr(0, 5000), headers, 999), "network");
    EXPECT_EQ(decodedInPieces(std::string(50'000, 'x'), headers, 999), "corrupt");
  }
}

using ResponseBodyTest = LoaderFixture;

TEST_F(ResponseBodyTest, ACameraIsHungUpOnAndItsFrameNotKept) {
  const ScriptedServer camera([](const Conversation& talk) {
    talk.sendHead(200, "Content-Type: multipart/x-mixed-replace; boundary=f\r\n");
    if (talk.target == "/gone") return talk.hangUp();
    talk.send(concat("--f\r\n\r\n", solidPng(talk.number == 0 ? kRed : kBlue), "\r\n--f\r\n"));
    talk.stall();
  });
  EXPECT_EQ(get(camera.url()), "network RRRR");
  EXPECT_EQ(get(camera.url()), "network BBBB");
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
  EXPECT_EQ(get(camera.url("/gone")), "network");
}

TEST_F(ResponseBodyTest, A201Or202IsKeptOnlyIfItSaysSo) {
  for (const int status : {201, 202}) {
    FetchResponse response = responseOf(solidPng(kRed));
    response.status = status;
    const std::string url = concat("fake:", status);
    fake->set(url, response);
    EXPECT_EQ(get(url), "network RRRR");
    response.headers = {{"Cache-Control", "max-age=60"}};
    fake->set(url, response);
    EXPECT_EQ(get(url), "network RRRR");
    EXPECT_EQ(get(url), "memory RRRR");
  }
}

TEST_F(ResponseBodyTest, ACutThatOnlyTheDecoderCanSeeIsABrokenConnection) {
  ONLY_ON_LIBCURL(kQtAsksAgain);
  const Bitmap picture = quadrants({32, 32});
  std::vector<std::string> files{encoded(picture), makeJpeg(picture),
                                 makeJpeg(picture, {.progressive = true})};
  if (std::ranges::count(decodableMediaTypes(), "image/webp") > 0)
    files.push_back(encoded(picture, FileFormat::Webp));
  const ScriptedServer server([&](const Conversation& talk) {
    const std::string& file = files.at(talk.target[1] - '0');
    const bool isWhole = talk.number % 2 == 1;
    talk.sendHead(200, "");
    talk.send(file.substr(0, isWhole ? file.size() : std::stoul(talk.target.substr(3))));
    talk.hangUp();
  });
  for (std::size_t index = 0; index < files.size(); ++index) {
    for (std::size_t length = 0; length + 20 < files[index].size(); length += 7)
      ASSERT_EQ(get(server.url(concat('/', index, '/', length))), "network RGBW")
          << index << ' ' << length;
  }
}

TEST_F(ResponseBodyTest, ButAnAnswerThatIsNoImageIsNot) {
  ONLY_ON_LIBCURL(kQtAsksAgain);
  const ScriptedServer server([&](const Conversation& talk) {
    talk.sendHead(talk.target == "/none" ? 204 : 200, "");
    if (talk.target == "/text") talk.send("Bad id");
    talk.hangUp();
  });
  for (const char* path : {"/none", "/text"}) EXPECT_EQ(get(server.url(path)), "unsupported");
  EXPECT_EQ(server.requests.value(), 2);
}

TEST_F(ResponseBodyTest, AndAStaleCopyStandsInForIt) {
  ONLY_ON_LIBCURL(kQtAsksAgain);
  const ScriptedServer server([&](const Conversation& talk) {
    talk.sendHead(200, "Cache-Control: max-age=0\r\n");
    talk.send(solidPng(kRed).substr(0, talk.number == 0 ? 9999 : 50));
    talk.hangUp();
  });
  get(server.url());
  EXPECT_EQ(get(server.url()), "memory RRRR stale");
  restart();
  EXPECT_EQ(get(server.url()), "disk RRRR stale");
  EXPECT_EQ(server.requests.value(), 7);
}

TEST_F(ResponseBodyTest, SuchACutIsRetriedAndNeverKeptOnAnyNetwork) {
  options.http.maxRetries = 8;
  std::atomic<int> cutsLeft = 2;
  const ScriptedServer server([&](const Conversation& talk) {
    const bool isCut = talk.target == "/cut" || cutsLeft-- > 0;
    talk.sendHead(200, "") && talk.send(solidPng(kRed).substr(0, isCut ? 50 : 9999));
    talk.hangUp();
  });
  EXPECT_EQ(get(server.url("/mended")), "network RRRR");
  EXPECT_EQ(get(server.url("/cut")), "network");
  EXPECT_THAT(cacheFiles(".1"), SizeIs(1));
}

}  // namespace
}  // namespace triptych::test
