#include "src/support/base64.h"
#include "tests/demo/job_fixture.h"

namespace triptych::test {
namespace {

// An output folder as version 0.3 leaves it after a kill. The image "a" has expired, and "b" has
// not. Every later version must read it, so never edit it.
class ThirdVersionJobTest : public LongJobTest {
 protected:
  ThirdVersionJobTest() {
    const Bytes image =
        detail::decodeBase64(
            "iVBORw0KGgoAAAANSUhEUgAAAAQAAAACCAIAAADwyuo0AAAAGElEQVR4AWL8z8AAAAAA//9jgAEmCAXBABk1"
            "AQOje5ARAAAAAElFTkSuQmCC")
            .value();
    writeFile(out + "/a.png", asText(image));
    writeFile(out + "/b.png", asText(image));
    writeFile(out + "/.triptych/record-1/aq",
              "aq1javxat2hk\tpng\tb20c45bdcd85c49a\t\t1b1jw2zh85tr\th1mefs6nx1xw\tfv04c0k896n1\t"
              "a1rd1v85z8xt\ta1rd1v85z8xt\t1\t1700000000\t1700000001\t\n");
    writeFile(
        out + "/.triptych/record-1/y3",
        "y38p0ssak9f5\tpng\tb20c45bdcd85c49a\t\thk609ahcf5ye\th1mefs6nx1xw\tfv04c0k896n1\t"
        "a1rd1v85z8xt\ta1rd1v85z8xt\t1\t1700000000\t9000000000\thttp://example.invalid/c.png\n");
    writeFile(out + "/.triptych/jobs/a0bf5hkcpd3s", "\nrun a1rd1v85z8xt");
    writeFile(list, "sku,url\na,http://example.invalid/a.png\nb,http://example.invalid/moved\n");
  }

  /// Whatever it asks for gets a 404.
  std::vector<json> runJob() const {
    return rowsOf(triptych(job({"--size", "4", "--name-column", "sku", "--json", "-H",
                                "Accept-Language: de", "-H", "Authorization: a"}),
                           {.environment = {"http_proxy=" + server.url("")}}));
  }
};

TEST_F(ThirdVersionJobTest, TheSameJobKeepsAllThatItHadDone) {
  const std::vector<json> rows = runJob();
  EXPECT_EQ(rows.at(0).value("source", ""), "saved");
  EXPECT_EQ(rows.at(1).value("source", ""), "saved");
  EXPECT_EQ(rows.at(1).value("final_url", ""), "http://example.invalid/c.png");
}

TEST_F(ThirdVersionJobTest, ANewJobKeepsWhatHasNotExpired) {
  fs::remove_all(out + "/.triptych/jobs");
  const std::vector<json> rows = runJob();
  EXPECT_EQ(rows.at(0)["ok"], false);
  EXPECT_EQ(rows.at(1).value("source", ""), "saved");
}

}  // namespace
}  // namespace triptych::test
