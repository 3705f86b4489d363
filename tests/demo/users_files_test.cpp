#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>

#include "demo/command/contact_sheet.h"
#include "tests/demo/job_fixture.h"

// Nothing of the user's is lost.
namespace triptych::test {
namespace {

using UsersFilesJobTest = LongJobTest;
using UsersFilesOnPosixTest = LongJobTest;

TEST_F(UsersFilesJobTest, AFileInTheWayIsMovedAsideAndReported) {
  writeFile(out + "/IMG_1.png", blue);
  writeFile(list, concat("sku,url\nIMG_1,", url));
  const Finished finished = triptych(job({"--name-column", "sku", "-q"}));
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(finished.err,
              testing::ContainsRegex("IMG_1.png .* moved to .*/.triptych/replaced/.*/IMG_1.png"));
  EXPECT_THAT(filesMovedAside(), ElementsAre(blue));
  // With the record gone, an equal file is no loss.
  fs::remove_all(out + "/.triptych");
  EXPECT_EQ(triptych(job({"--name-column", "sku", "-q"})).err, "");
}

TEST_F(UsersFilesJobTest, NoOutputReplacesAnInput) {
  const std::string photo = out + "/photos/a.png";
  writeFile(photo, blue);
  writeFile(out + "/photos/photos/a.png", solidPng(kRed));
  writeFile(out + "/b.png", blue);
  EXPECT_EQ(triptych({"fetch", out, "-o", out + "/photos/..", "--size", "8"}).status, 2);
  EXPECT_THAT(triptych({"fetch", out + "/photos", "-o", out, "--size", "8"}).err,
              HasSubstr("among the inputs"));
  EXPECT_THAT(triptych({"fetch", out + "/b.png", "-i", "-", "--name-column", "sku", "-o", out},
                       {concat("sku,url\nb,", url)})
                  .err,
              HasSubstr("among the inputs"));
  EXPECT_EQ(readFile(photo), blue);
  EXPECT_EQ(readFile(out + "/b.png"), blue);
}

TEST_F(UsersFilesJobTest, ASheetReplacesOnlyASheet) {
  const std::string photo = scratch / "a.png", sheet = scratch / "sheet.jpg";
  writeFile(photo, blue);
  EXPECT_THAT(triptych({"fetch", "--sheet", photo, url}).err, HasSubstr("not a contact sheet"));
  EXPECT_EQ(readFile(photo), blue);
  EXPECT_EQ(server.requestCount(), 0);
  for (int round = 0; round < 2; ++round)
    EXPECT_EQ(triptych({"fetch", "--sheet", sheet, url, photo}).status, 0);
  EXPECT_THAT(triptych({"fetch", "--sheet", sheet, sheet}).err, HasSubstr("one of the inputs"));
  EXPECT_EQ(
      triptych({"fetch", "-i", "-", "--name-column", "sku", "-o", out, "--sheet", out + "/a.png"},
               {concat("sku,url\na,", url)})
          .status,
      2);
  EXPECT_EQ(probe(asBytes(readFile(out + "/a.png")))->size, (Size{64, 48}));
}

TEST(ContactSheet, IsKnownInEveryFormatAndADarkPictureIsNot) {
  for (const auto& [count, size] :
       {std::pair(1, Size{1, 1}), {2, {256, 100}}, {7, {37, 21}}, {120, {5, 9}}}) {
    command::ContactSheet sheet;
    for (int index = 0; index < count; ++index)
      sheet.add(index, index % 2 == 0 ? solid(size, kRed) : noise(size, index));
    const Bitmap drawn = sheet.draw();
    for (const FileFormat format : {FileFormat::Png, FileFormat::Jpeg, FileFormat::Webp}) {
      const auto isSheet = [&](const Bitmap& bitmap) {
        return command::ContactSheet::isSheet(encode(bitmap, {format}).value());
      };
      EXPECT_TRUE(isSheet(drawn)) << count << ' ' << static_cast<int>(format);
      EXPECT_FALSE(isSheet(solid(drawn.size(), {19, 19, 19, 255})));
      EXPECT_FALSE(isSheet(noise(drawn.size(), 1)));
    }
  }
}

TEST_F(UsersFilesJobTest, AManifestReplacesOnlyAManifest) {
  const std::string table = concat("sku,url\na,", url), notes = scratch / "notes.csv";
  writeFile(list, table);
  EXPECT_EQ(triptych(job({"--manifest", list})).status, 2);
  EXPECT_EQ(triptych({"fetch", list, "--manifest", list}).status, 2);
  EXPECT_EQ(triptych({"fetch", "-i", "-", "--manifest", list}, {table}).status, 2);
  EXPECT_EQ(readFile(list), table);
  writeFile(notes, "mine");
  EXPECT_THAT(triptych(job({"--manifest", notes, "-q"})).err, HasSubstr("moved to"));
  EXPECT_EQ(readFile(scratch / ".triptych" / filesIn(scratch / ".triptych").at(0)), "mine");
  EXPECT_EQ(triptych(job({"--manifest", notes, "-q"})).err, "");
}

TEST_F(UsersFilesJobTest, ASecondRunThatIsGivenOneManifestIsRefused) {
  Gate gate;
  const ScriptedServer slow([&](const Conversation& talk) {
    gate.pass();
    talk.respond(200, blue);
  });
  writeFile(list, "id,url\n" + numberedRows(slow, 40));
  Process first(commandLine(job({"--manifest", manifest, "--shard", "1/2"})));
  gate.arrivals.waitFor();
  EXPECT_THAT(triptych({"fetch", url, "--manifest", manifest}).err,
              HasSubstr("another run is writing"));
  gate.open();
  ASSERT_EQ(first.wait().status, 0);
  EXPECT_THAT(triptych(job({"--manifest", manifest, "--shard", "2/2"})).err,
              HasSubstr("shard 1/2"));
  EXPECT_THAT(manifestRows(), SizeIs(slow.requests.value()));
  for (const char* shard : {"1/2", "1/1", "2/2"})
    EXPECT_EQ(triptych(job({"--manifest", manifest, "--shard", shard})).status, 0);
}

// Nobody reads the output, so the first signal cannot end the run.
TEST_F(UsersFilesOnPosixTest, ASecondSignalLosesNoRowOfTheManifest) {
  const ScriptedServer host([&](const Conversation& talk) { talk.respond(200, blue); });
  writeFile(list, "id,url\n" + numberedRows(host, 400));
  int output[2];
  ASSERT_EQ(::pipe2(output, O_CLOEXEC), 0);
  ASSERT_EQ(::fcntl(output[1], F_SETPIPE_SZ, 4096), 4096);
  Process process(commandLine(job({"--manifest", manifest, "--json"})),
                  {.outputDescriptor = output[1]});
  host.requests.waitFor(40);
  process.signal(SIGINT);
  process.signal(SIGTERM);
  EXPECT_GT(process.wait().status, 128);
  for (const int end : output) ::close(end);
  EXPECT_THAT(savedFiles(), Not(IsEmpty()));
  EXPECT_THAT(manifestRows(), SizeIs(savedFiles().size()));
}

TEST_F(UsersFilesJobTest, AFolderKeepsItsTreeAndItsNames) {
  const fs::path photos = scratch / "photos";
  const std::string jpeg = encoded(solid({40, 30}, kRed), FileFormat::Jpeg);
  for (const char* name : {"My Cat #1.JPG", "a.jpg", "trip/b.v2.jpeg", "trip/deep/no-extension",
                           "._a.jpg", ".git/c.jpg"})
    writeFile(photos / name, jpeg);
  writeFile(photos / "A.png", blue);
  writeFile(photos / "notes.txt", "BM is not a bitmap");
  writeFile(photos / "empty", "");
  const Words expected{"A.png.png", "My Cat #1.png", "a.jpg.png", "trip/b.v2.png",
                       "trip/deep/no-extension.png"};
  const Finished finished = triptych({"fetch", photos, "--size", "20", "-o", out});
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, HasSubstr("Passed over 4 files"));
  EXPECT_EQ(savedFiles(), expected);
  EXPECT_EQ(probe(asBytes(readFile(out + "/a.jpg.png")))->size, (Size{20, 15}));

  // What it makes inside the folder is not an input of the next run.
  const Words inside{"fetch", photos, "-o", photos / "thumbs", "--sheet", photos / "sheet.png",
                     "--json"};
  ASSERT_THAT(rowsOf(triptych(inside)), SizeIs(5));
  writeFile(photos / "torn.jpg", jpeg.substr(0, 20));
  const Finished again = triptych(inside);
  EXPECT_THAT(again.err,
              HasSubstr("0 loaded (0 memory, 0 disk, 0 network), 1 failed, 5 already saved"));

  fs::remove_all(out);
  EXPECT_EQ(triptych({"fetch", photos / "trip/", photos / "a.jpg", "-o", out}).status, 0);
  EXPECT_THAT(savedFiles(), ElementsAre(testing::StartsWith("a-"), "trip/b.v2.png",
                                        "trip/deep/no-extension.png"));
}

TEST_F(UsersFilesOnPosixTest, LinksPipesAndOddNamesInAFolderDoNoHarm) {
  const fs::path photos = scratch / "photos";
  for (const std::string& name : Words{"caf\xe9\n.png", std::string(253, 'x') + ".p"})
    writeFile(photos / name, blue);
  writeFile(scratch / "elsewhere.png", blue);
  fs::create_symlink(scratch / "elsewhere.png", photos / "link.png");
  fs::create_directory_symlink(photos, photos / "loop");
  ASSERT_EQ(::mkfifo((photos / "pipe.png").c_str(), 0600), 0);
  fs::create_directory(out);
  fs::create_symlink(scratch / "elsewhere.png", out + "/link.png");
  EXPECT_THAT(triptych({"fetch", photos, "--size", "8", "-o", out}).err,
              HasSubstr("2 local), 1 failed"));
  EXPECT_THAT(savedFiles(), ElementsAre("caf\xe9\n.png", "link.png"));
  EXPECT_EQ(readFile(scratch / "elsewhere.png"), blue);
}

}  // namespace
}  // namespace triptych::test
