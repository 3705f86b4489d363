#include "tests/demo/command_fixture.h"
#include "tests/support/client_identities.h"

namespace triptych::test {
namespace {

using CertificateOptionTest = CommandTest;

TEST_F(CertificateOptionTest, EachIdentityGetsItsOwnPictureIntoOneFolder) {
  if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  ClientIdentities people;
  ClientIdentities::openSsl({"pkcs12", "-export", "-in", people.file("bob.pem"), "-passout",
                             "pass:a:b", "-out", people.file("b:b.p12")});
  writeFile(scratch / "list.txt", people.server().url("/photo\n"));
  const auto fetchAs = [&](const Words& identity) {
    Words words{"fetch",         "-i",        scratch / "list.txt",         "-o",
                scratch / "out", "--ca-file", people.server().certificate()};
    words.insert(words.end(), identity.begin(), identity.end());
    writeFile(scratch / "list.txt", "\n",
              std::ios::app);  // A changed list keeps what has not expired.
    const Finished finished = triptych(words);
    if (finished.status != 0) return concat(finished.status, ' ', finished.err);
    return cornersOf(
        *decodeText(readFile(scratch / "out" / filesIn(scratch / "out", ".png").at(0)))->bitmap);
  };
  EXPECT_EQ(fetchAs({"--cert", people.file("ann.crt"), "--key", people.file("ann.key")}), "RRRR");
  EXPECT_EQ(fetchAs({"--cert", people.file("b:b.p12") + ":a:b"}), "BBBB");
  EXPECT_THAT(fetchAs({}), HasSubstr("403"));
  EXPECT_THAT(fetchAs({"--cert", "none.p12:SECRET"}),
              testing::AllOf(testing::StartsWith("2 "), HasSubstr("no file none.p12"),
                             Not(HasSubstr("SECRET"))));
  EXPECT_THAT(fetchAs({"--key", people.file("ann.key")}), testing::StartsWith("2 "));
}

}  // namespace
}  // namespace triptych::test
