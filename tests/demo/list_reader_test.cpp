#include "demo/list/list_reader.h"

#include <random>

#include "tests/support/gzip.h"
#include "tests/support/matchers.h"

#ifdef TRIPTYCH_HAS_ZSTD
#include <zstd.h>
#endif

namespace triptych::test {
namespace {

using Lines = std::vector<std::string>;

list::ByteSource inBlocks(std::string_view bytes, std::size_t blockSize) {
  return [bytes, blockSize](std::span<char> buffer) mutable {
    const std::size_t count = bytes.copy(buffer.data(), std::min(blockSize, buffer.size()));
    bytes.remove_prefix(count);
    return count;
  };
}

/// URLs, "<line>: <problem>" for bad rows, and "<line>: skipped".
Lines readInBlocks(std::string_view bytes, const list::ListOptions& options,
                   std::size_t blockSize) {
  list::ListReader reader(inBlocks(bytes, blockSize), options);
  Lines lines;
  while (const auto item = reader.next()) {
    const std::string problem = item->isSkipped() ? "skipped" : item->problem;
    lines.push_back(problem.empty() ? item->url : concat(item->line, ": ", problem));
  }
  return lines;
}

Lines readList(std::string_view bytes, const list::ListOptions& options = {}) {
  Lines whole = readInBlocks(bytes, options, 65536);
  EXPECT_EQ(readInBlocks(bytes, options, 1), whole) << "when it arrives a byte at a time";
  return whole;
}

Lines cutUrlsOf(std::string_view bytes, const list::ListOptions& options = {}) {
  list::ListReader reader(inBlocks(bytes, 65536), options);
  Lines urls;
  while (const auto item = reader.next()) {
    if (item->isCut) urls.push_back(item->url);
  }
  return urls;
}

std::string refusalOf(std::string_view bytes, const list::ListOptions& options = {}) {
  try {
    readInBlocks(bytes, options, 65536);
  } catch (const list::ListError& refusal) {
    return refusal.what();
  }
  return "accepted";
}

/// Writes A and B out as two URLs.
std::string withUrls(std::string_view form) {
  std::string text;
  for (const char c : form)
    text += c == 'A' ? "http://h/é.png" : c == 'B' ? "http://h/b€.jpg" : std::string(1, c);
  return text;
}

const Lines kBothUrls = {withUrls("A"), withUrls("B")};

TEST(ListReader, EveryLayoutGivesTheSameUrls) {
  for (const char* form :
       {"A\nB",
        "A\r\nB\r\n",
        "A\rB\r",
        "\n# mine\n  A \t\n\n\u00a0B # second\n",
        "url\nA\nB\n",
        "\"A\"\n<B>\n",
        "id,url,title\n1,A,x\n2,B,\"y, \"\"z\"\"\nmore\"\n",
        "id;link;price\n1;A;1,5\n;;\n2;B;2,5\n",
        "name\timage\nx\tA\n\t\ny\tB\n",
        "1,A\n2,B\n",
        "A,cat\nB,dog\n",
        "A\tcat\nB\tdog\n",
        "\"A\",\"x\"\n\"B\",\"y\"\n",
        "A,\nB,\n",
        "my photos\n\nid,url\n1,A\n2,B\n",
        "image list,,\n,,\nid,name,url\n1,x,A\n2,y,B\n",
        "my photos, 2024\nid;url\n1;A\n2;B\n",
        "```\n// mine\nA\nB\n```",
        "// mine\n{\"u\": \"A\"},\n{\"u\": \"B\"},",
        "my photos\n\nimage urls\nA\nB",
        "sep=;\nid;url\n1;A\n2;B\n",
        "#,url\n1,A\n# note\n#,url\n2,B\n",
        "n,foto\n1, \"A\" \n2, B\n",
        "page,image\nhttp://h/1,A\nhttp://h/2,B\n",
        "url,thumb\nA,http://h/1.png\nB,http://h/2.png\n",
        "A | B\n",
        "id,images\n1,\"A, B\"\n",
        "id,images\n1,A|B\n",
        "id,images\n1,\"[\"\"A\"\", \"\"B\"\"]\"\n",
        "id,photo\n1,front (A)\n2,<img src='B'>\n",
        "1. A\n2. ![x](B)\n",
        "caption\turl\n\"one\tA\n#two\"\tB\n",
        R"({"count": 2, "tags": ["x"], "images": [{"url": "A"}, {"url": "B"}]})",
        R"({"data": {"items": ["A", "B"]}, "next": null})",
        "[\n {\"id\": 1, \"url\": \"A\"},\n {\"url\": \"B\", \"tags\": [\"]\"]},\n]\n",
        "{\"image\": {\"src\": \"A\"}}\n\n{\"image\": {\"src\": \"B\"}}\n",
        "\"A\"\n\"B\"\n",
        R"([{"url": "A"}, "B"])",
        R"({"cats": ["A"], "dogs": ["B"]})",
        R"({"mug": {"price": 1, "images": ["A"]}, "hat": {"price": 2, "images": ["B"]}})",
        R"({"image1": "A", "image2": "B"})",
        "```json\n{\"mug\": \"A\", \"hat\": \"B\"}\n```\n",
        R"({"price": {"0": NaN, "1": 2}, "url": {"0": "A", "1": "B"}})",
        R"({"url": {"0": "A", "1": "B"}})",
        R"({"n": {"3": [1], "7": [2]}, "foto": {"3": "A", "7": "B"}})",
        "{\n\"u\": \"A\"\n}\n{\n\"u\": \"B\"\n}"}) {
    EXPECT_EQ(readList(withUrls(form)), kBothUrls) << form;
  }
  EXPECT_EQ(readList(withUrls("foto\nA\nB\n"), {"list.csv"}), kBothUrls);
  EXPECT_THAT(readList(R"("http:\/\/h\/\u00e9.png")"), ElementsAre(withUrls("A")));
}

TEST(ListReader, EveryEncodingGivesTheSameUrls) {
  const auto utf16 = [](std::u16string_view text, bool big) {
    std::string bytes;
    for (const char16_t unit : text)
      bytes.append(
          {static_cast<char>(big ? unit >> 8 : unit), static_cast<char>(big ? unit : unit >> 8)});
    return bytes;
  };
  const std::u16string_view text =
      u"\ufeffid\turl\r\n1\thttp://h/é.png\r\n\U0001F600\thttp://h/b€.jpg\r\n";
  for (const std::string& bytes :
       {"\xef\xbb\xbf" + withUrls("A\nB"), std::string("http://h/\xe9.png\nhttp://h/b\x80.jpg"),
        utf16(text, true), utf16(text, false), utf16(text.substr(1), true),
        utf16(text.substr(1), false)}) {
    EXPECT_EQ(readList(bytes), kBothUrls);
  }
}

TEST(Encodings, GiveUtf8AndMarkWhatIsNotText) {
  using namespace std::string_literals;
  using enum list::Encoding;
  const std::string bad(list::kReplacementCharacter);
  const std::tuple<list::Encoding, std::string, std::string> cases[] = {
      {Utf8, "aé€🙂", "aé€🙂"},
      {Utf8, "\xc0\xafz\xed\xa0\x80z\xe2\x82", concat(bad, bad, 'z', bad, bad, bad, 'z', bad)},
      {Utf16Be, "\xd8\x3d\xde\x42\xd8\x3d\0z\xde\x42\0"s, concat("🙂", bad, 'z', bad, bad)},
      {Utf32Le, "\x42\xf6\1\0\0\0\x11\0"s, "🙂" + bad},
      {Utf32Be, "\0\0\x20\xac"s, "€"},
      {Windows1252, "\x80\x81\x8a\x8e\x91\x99\x9f\xa3\xff", concat("€", bad, "ŠŽ‘™Ÿ£ÿ")}};
  for (const auto& [encoding, bytes, expected] : cases) {
    std::string waiting, text;
    for (const char byte : bytes) text += list::takeAsUtf8(waiting += byte, encoding, false);
    EXPECT_EQ(text + list::takeAsUtf8(waiting, encoding, true), expected);
  }
}

TEST(ListReader, DelimitersInsideUrlsAreNotTakenForColumns) {
  for (const Lines& urls : {Lines{"http://h/w_10,h_10/a.png", "http://h/w_20,h_20/b.png"},
                            {"http://h/a.png;v=1", "http://h/b.png;v=2"},
                            {"http://h/a.png?crop=1,2", "http://h/b.png?crop=3,4"},
                            {"data:image/png;base64,QUJD", "data:image/gif;base64,QUJD"},
                            {"http://h/fetch/w_1,http://i/a.png"}}) {
    std::string text;
    for (const std::string& url : urls) text += url + '\n';
    EXPECT_EQ(readList(text), urls);
    EXPECT_EQ(readList("url\n" + text, {"list.csv"}), urls);
  }
}

TEST(ListReader, ALineOrCellThatIsOneUrlIsTakenWhole) {
  for (const char* host :
       {"http://h", "example.com", "//h", "10.0.0.7:81", "bücher.de", "http:/h"}) {
    for (const char* path :
         {"/photos/My Photo 2", "/a.jpg,w_300,h_200", "/a.jpg|imageView2", "/Jo Example?size=64",
          "/Report 2024, final.png", "/a.png?q=a b|1", "/a.jpg;x", "/a.jpg copy", "/a,", "/a|",
          "?id=3 b", "/r?u=http://other/b.jpg"}) {
      const std::string url = concat(host, path);
      const Lines urls{kBothUrls[0], url, kBothUrls[1]};
      for (const auto& [form, name] : {std::pair("A\n@\nB\n", "a.txt"),
                                       {"url\nA\n@\nB\n", "a.csv"},
                                       {"id,url\n1,A\n2,\"@\"\n3,B\n", "a.csv"},
                                       {"A\tx\n@\ty\nB\tz\n", "a.tsv"},
                                       {R"(["A", "@", "B"])", "a.json"},
                                       {R"({"id": 1, "images": ["A", "@", "B"]})", "a.json"}}) {
        std::string text = withUrls(form);
        text.replace(text.find('@'), 1, url);
        EXPECT_EQ(readList(text, {name}), urls) << text;
        EXPECT_THAT(cutUrlsOf(text, {name}), IsEmpty()) << text;
      }
      EXPECT_THAT(readList(concat(url, '\n', kBothUrls[0])), ElementsAre(url, kBothUrls[0]));
    }
  }
}

TEST(ListReader, OnlyTheListAsAWholeShowsThatTextFollowsItsUrls) {
  for (const char* form : {"A cat\nB cat\n", "A | cat\nB | a dog\n", "A|cat\nB|dog\n",
                           "A,cat\nB,dog\n", "A B\n", "see A or B\n"}) {
    EXPECT_EQ(readList(withUrls(form)), kBothUrls) << form;
    EXPECT_EQ(cutUrlsOf(withUrls(form)), kBothUrls) << form;
  }
  for (const char* tail : {"|imageView2", ",w_300,h_200", "?q=a b"}) {
    const Lines urls{kBothUrls[0] + tail, kBothUrls[1] + tail};
    EXPECT_EQ(readList(concat(urls[0], '\n', urls[1])), urls);
  }
  EXPECT_THAT(readList(withUrls("A cat\n")), ElementsAre(withUrls("A cat")));
  EXPECT_THAT(cutUrlsOf(withUrls("A\nB\tdog\n")), ElementsAre(kBothUrls[1]));
  EXPECT_THAT(cutUrlsOf(withUrls("A,cat\nB,dog\n"), {"a.csv"}), IsEmpty());
}

TEST(ListReader, ABadRowIsReportedByLineAndTheRestGoOn) {
  const auto between = [](const std::string& problem) {
    return ElementsAre(kBothUrls[0], testing::StartsWith(problem), kBothUrls[1]);
  };
  EXPECT_THAT(readList(withUrls("id,url\n\"two\nlines\",A\n2,\n3,B\n")), between("4: skipped"));
  EXPECT_THAT(readList(withUrls("id,url\n1,A\n\"2,x\n\"3\",B\n")), between("3: skipped"));
  EXPECT_THAT(readList(withUrls("id,url\n1,A\n2,c.png\n3,B\n")), between("c.png"));
  EXPECT_THAT(readList(withUrls(R"(["A", null, "B"])")), between("1: skipped"));
  EXPECT_THAT(readList(withUrls("my photos\n1,A\n2,B\n")),
              ElementsAre("1: skipped", kBothUrls[0], kBothUrls[1]));
  EXPECT_THAT(readList(withUrls("id,url\n1,A\n2,http://h/w_1,h_1/c.png\n3,B\n")),
              between("3: this row has more cells"));
  EXPECT_THAT(readList(withUrls("{\"url\":\"A\"}\n{\"url\":\n{\"url\":\"B\"}")),
              between("2: this is not valid JSON"));
  EXPECT_THAT(readList(withUrls("[\"A\",\n\n42,\"B\"]")), between("3: "));
  EXPECT_THAT(readList(withUrls("[{\"url\":\"A\"},{\"id\":2},{\"url\":\"B\"}]")),
              between("1: skipped"));
  EXPECT_THAT(readList(withUrls("A\nhttp://h/\xff\nB")), between("2: the URL has bytes"));
  EXPECT_THAT(readList(withUrls("[\"A\",")), ElementsAre(kBothUrls[0], HasSubstr("cut short")));
  EXPECT_THAT(readList(withUrls("not a link\nA")), ElementsAre("1: skipped", kBothUrls[0]));
}

std::string quotedCell(std::string_view text) {
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

TEST(ListReader, NoCaptionCostsARowItsUrl) {
  const Lines pieces = {"cat", " ", "\"", "\"\"", "#",      "// ", "'", "6\" nail", "[1]",
                        "{",   "é", "=1", "\\",   "and/or", ",",   ";", "\t",       "\n"};
  for (unsigned seed = 1; seed <= 600; ++seed) {
    std::minstd_rand random(seed);
    random.discard(2);
    const char delimiter = ",;\t"[random() % 3];
    const bool quotes = random() % 2 == 0;
    const std::size_t urlColumn = random() % 3;
    const auto caption = [&] {
      std::string text;
      for (auto count = 1 + random() % 4; count > 0; --count)
        text += pieces[random() % pieces.size()];
      if (quotes) return quotedCell(text + 'x');
      std::erase_if(text, [&](char c) { return c == delimiter || c == '\n'; });
      return random() % 2 == 0 ? text + 'x' : text;
    };
    std::string table;
    const auto addRow = [&](const std::string& url, const std::string& first,
                            const std::string& second) {
      Lines cells{first, second};
      cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(urlColumn), url);
      detail::append(table, cells[0], delimiter, cells[1], delimiter, cells[2], '\n');
    };
    addRow("image_url", "title", "note");
    Lines urls;
    const std::size_t rowCount = 3 + random() % 30;
    for (std::size_t row = 0; row < rowCount; ++row) {
      const bool hasUrl = row == 0 || !quotes || random() % 8 != 0;
      if (hasUrl) urls.push_back(concat("https://h/", row, ".jpg"));
      const std::string first = caption();
      addRow(hasUrl ? urls.back() : "", first, caption());
    }
    Lines found = readInBlocks(table, {}, 1 + random() % 200);
    ASSERT_THAT(found, SizeIs(rowCount)) << table;
    std::erase_if(found, [](const std::string& line) { return line.ends_with(": skipped"); });
    ASSERT_EQ(found, urls) << table;
  }
}

TEST(ListReader, AQuotedCellMayHaveAnyNumberOfLines) {
  const std::string essay = quotedCell(std::string(20'000, '\n') + "end");
  EXPECT_EQ(readInBlocks(withUrls("note,url\n" + essay + ",A\nx,B\n"), {}, 4096), kBothUrls);
}

TEST(ListReader, ACompressedListIsReadWholeOrRefused) {
  std::vector<std::function<std::string(const std::string&)>> packers{gzipped};
#ifdef TRIPTYCH_HAS_ZSTD
  packers.emplace_back([](const std::string& text) {
    std::string packed(ZSTD_compressBound(text.size()), '\0');
    packed.resize(ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
    return packed;
  });
#endif
  for (const auto& pack : packers) {
    const std::string joined = pack(withUrls("id,url\n1,A\n")) + pack(withUrls("2,B\n"));
    EXPECT_EQ(readList(joined), kBothUrls);
    EXPECT_THAT(refusalOf(joined.substr(0, joined.size() - 2)), HasSubstr("cut short"));
  }
}

TEST(ListReader, ARowPastTheLimitsIsRefused) {
  EXPECT_THAT(refusalOf("http://h/" + std::string(list::kLongestRow + (1 << 20), 'x')),
              HasSubstr("32 MiB"));
  EXPECT_THAT(refusalOf(withUrls("id,url\n1,A\n2,B") + std::string(list::kMostCellsInRow, ',')),
              HasSubstr("cells"));
  for (const char* opening : {"[", "{\"a\":"})
    EXPECT_THAT(refusalOf(opening + std::string(100'000, '[')), HasSubstr("200")) << opening;
}

TEST(ListReader, AnAmbiguousColumnIsNamedAndCanBeChosen) {
  const std::string table = withUrls("id,front,back\n1,A,B\n");
  EXPECT_THAT(refusalOf(table), HasSubstr("\"front\", \"back\"; choose with --column"));
  EXPECT_THAT(readList(table, {.columns = {"BACK"}}), ElementsAre(kBothUrls[1]));
  EXPECT_THAT(readList(table, {.columns = {"2"}}), ElementsAre(kBothUrls[0]));
  EXPECT_THAT(refusalOf(table, {.columns = {"side"}}), HasSubstr("\"id\", \"front\", \"back\""));
  EXPECT_THAT(refusalOf("id,name\n1,x\n"), HasSubstr("no column holds URLs"));
}

TEST(ListReader, SeveralColumnsCanBeChosen) {
  const list::ListOptions both{.columns = {"front", "back"}};
  for (const char* form :
       {"id,front,back\n1,A,B\n", "front,back\nA,\n,B\n", R"([{"front": "A", "back": "B"}])",
        R"({"front": ["A"], "back": ["B"]})", R"({"n": 2, "front": ["A"], "back": ["B"]})",
        R"({"items": [{"front": "A"}, {"back": "B"}]})"})
    EXPECT_EQ(readList(withUrls(form), both), kBothUrls) << form;
  std::string lines;
  for (int row = 0; row < 200; ++row) lines += withUrls("{\"front\": \"A\"}\n");
  EXPECT_EQ(readList(lines + withUrls(R"({"back": "B"})"), both).back(), kBothUrls[1]);
  EXPECT_THAT(refusalOf(lines, both), HasSubstr("no column \"back\""));
}

TEST(ListReader, AColumnNamedForImagesBeatsAUrlColumnOfPages) {
  for (const char* name : {"image_url", "download_url", "Photo"}) {
    EXPECT_THAT(readList(concat("url,", name, "\nhttp://h/page/1,http://h/id/1/50\n")),
                ElementsAre("http://h/id/1/50"));
    EXPECT_THAT(readList(concat("url,", name, "\nhttp://h/1.jpg,http://h/2.jpg\n")),
                ElementsAre("http://h/1.jpg"));
  }
  EXPECT_THAT(readList("url,thumb,image\nhttp://h/page,http://h/small,http://h/full\n"),
              ElementsAre("http://h/full"));
  EXPECT_THAT(readList("url,thumb_image\nhttp://h/full,http://h/small\n"),
              ElementsAre("http://h/full"));
}

TEST(ListReader, MapsAndTablesSavedByColumnKeepEachNameWithItsUrl) {
  const std::pair<const char*, const char*> cases[] = {
      {R"({"mug": "A", "hat": "B"})", "name"},
      {"{\n \"mug\" :\n \"A\",\n \"hat\": \"B\"\n}\n", "name"},
      {R"({"ok": true, "emoji": {"mug": "A", "hat": "B"}, "next": null})", "name"},
      {R"({"mug": {"w": 1, "url": "A"}, "hat": {"w": 2, "url": "B"}})", "key"},
      {R"({"sku": ["mug", "hat"], "price": [1, null], "url": ["A", "B"]})", "sku"},
      {R"({"image": ["A", "B"], "page": ["http://h/1", "http://h/2"], "sku": ["mug", "hat"]})",
       "sku"},
      {R"({"sku": {"0": "mug", "1": "hat"}, "url": {"0": "A", "1": "B"}})", "sku"},
      {R"({"price": {"mug": 1, "hat": 2}, "foto": {"mug": "A", "hat": "B"}})", "key"},
      {R"({"url": {"mug": "A", "hat": "B"}, "price": {"mug": 1, "hat": 2}})", "key"}};
  for (const auto& [form, nameColumn] : cases) {
    const std::string text = withUrls(form);
    EXPECT_EQ(readList(text), kBothUrls) << form;
    list::ListReader reader(inBlocks(text, 7), {.nameColumn = nameColumn});
    Lines found;
    while (const auto item = reader.next())
      found.push_back(concat(*reader.nameOf(*item), ' ', item->url));
    EXPECT_THAT(found, ElementsAre(withUrls("mug A"), withUrls("hat B"))) << form;
  }
  EXPECT_THAT(refusalOf(withUrls(R"({"sku": {"0": "a", "1": "b"}, "url": {"0": "A", "2": "B"}})")),
              HasSubstr("same rows"));
  EXPECT_THAT(refusalOf(withUrls(R"({"mug": "A", "hat": "B", )")), HasSubstr("cut short"));
  EXPECT_THAT(readList(withUrls(R"({"url": "A", "thumb": "B"})")), ElementsAre(kBothUrls[0]));
}

TEST(ListReader, ACodePageCanBeChosen) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"windows-1251", "\xea\xee\xf2", "кот"},
      {"CP1251", "\xea\xee\xf2", "кот"},
      {"koi8-r", "\xcb\xcf\xd4", "кот"},
      {"ISO-8859-2", "\xb3", "ł"},
      {"latin1", "\xe9", "é"},
      {"shift_jis", "~\x94\x4c\x95\x5c", "~猫表"},
      {"gbk", "\xc3\xa8", "猫"},
      {"utf8", "猫", "猫"}};
  for (const auto& [encoding, bytes, text] : cases) {
    EXPECT_THAT(readList(concat("id,url\r\n1,http://h/", bytes, "\r\n2,http://h/", bytes),
                         {.encoding = encoding}),
                ElementsAre(concat("http://h/", text), concat("http://h/", text)))
        << encoding;
  }
  EXPECT_EQ(readList("\xef\xbb\xbf" + withUrls("A\nB"), {.encoding = "gbk"}), kBothUrls);
  EXPECT_THAT(refusalOf("", {.encoding = "klingon"}), HasSubstr("klingon"));
}

TEST(ListReader, OtherFilesAreNamed) {
  using namespace std::string_literals;
  EXPECT_THAT(refusalOf("PK\3\4\x14\0\6\0"s), HasSubstr("workbook"));
  EXPECT_THAT(refusalOf("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), HasSubstr("workbook"));
  EXPECT_THAT(refusalOf("\177ELF\2\1\1\0\0\0\0\0\3\0>\0\1"s), HasSubstr("binary"));
  EXPECT_THAT(refusalOf("PAR1\x15\4\x15\0"s), HasSubstr("duckdb"));
  EXPECT_THAT(refusalOf("<!DOCTYPE html>"), HasSubstr("HTML"));
  EXPECT_THAT(readList(""), IsEmpty());
  EXPECT_THAT(readList("[]"), IsEmpty());
  EXPECT_THAT(readList("id,url\n"), IsEmpty());
}

TEST(ListReader, ReadsLittleAhead) {
  for (const auto& [opening, row] : {std::pair("", "http://h/a.png\n"),
                                     {"id,url\n", "1,http://h/a.png\n"},
                                     {"[", "\"http://h/a.png\","}}) {
    int reads = 0;
    list::ListReader reader(
        [&, first = opening, rest = row](std::span<char> buffer) {
          return ++reads > 10'000 ? 0
                                  : std::string_view(reads == 1 && *first != '\0' ? first : rest)
                                        .copy(buffer.data(), buffer.size());
        },
        {});
    EXPECT_EQ(reader.next()->url, "http://h/a.png");
    EXPECT_LT(reads, 110) << row;
  }
}

TEST(ListReader, AnArrayInsideAnObjectIsStreamedAndSoIsAMap) {
  const std::string record =
      R"({"url": "http://h/a.png", "note": ")" + std::string(900, 'x') + "\"},";
  const std::tuple<std::string_view, std::string, std::string_view> forms[] = {
      {R"({"info": {"year": 2024}, "images": [)", record, "]}"}, {"{", "\"cat\": " + record, "}"}};
  for (const auto& form : forms) {
    const std::string_view opening = std::get<0>(form), element = std::get<1>(form),
                           closing = std::get<2>(form);
    constexpr std::size_t kElements = 5000;
    std::size_t reads = 0;
    list::ListReader reader(
        [&](std::span<char> buffer) {
          const std::string_view text = reads == 0               ? opening
                                        : reads <= kElements     ? element
                                        : reads == kElements + 1 ? closing
                                                                 : "";
          ++reads;
          return text.copy(buffer.data(), buffer.size());
        },
        {});
    std::size_t given = 0;
    for (; const auto item = reader.next(); ++given) {
      ASSERT_EQ(item->url, "http://h/a.png");
      ASSERT_LE((reads - given) * element.size(), list::kLongestSample + 4 * element.size());
    }
    EXPECT_EQ(given, kElements);
  }
}

}  // namespace
}  // namespace triptych::test
