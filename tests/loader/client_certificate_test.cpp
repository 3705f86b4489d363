#include "tests/support/client_identities.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/relay.h"

namespace triptych::test {
namespace {

class ClientCertificateTest : public LoaderFixture {
 protected:
  void SetUp() override {
    if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
    options.http.caFile = people.emplace().server().certificate();
    photo = people->server().url("/photo");
  }

  void restartAs(const std::string& certificate, const std::string& key = "",
                 const std::string& password = "") {
    restart();
    options.http.clientCertificate = certificate.empty() ? "" : people->file(certificate);
    options.http.clientKey = key.empty() ? "" : people->file(key);
    options.http.clientKeyPassword = password;
  }

  std::optional<ClientIdentities> people;
  std::string photo;
};

TEST_F(ClientCertificateTest, IsShownFromEveryKindOfFile) {
  ClientIdentities::openSsl({"pkey", "-in", people->file("ann.key"), "-aes128", "-passout",
                             "pass:word", "-out", people->file("locked.key")});
  ClientIdentities::openSsl({"pkcs12", "-export", "-in", people->file("ann.pem"), "-passout",
                             "pass:word", "-out", people->file("ann.p12")});
  fs::create_symlink(people->file("ann.pem"), people->file("link"));
  options.diskCacheBytes = 0;
  for (const auto& [certificate, key] : {std::pair("ann.pem", ""),
                                         {"link", ""},
                                         {"ann.crt", "ann.key"},
                                         {"ann.crt", "locked.key"},
                                         {"ann.p12", ""}}) {
    restartAs(certificate, key, "word");
    EXPECT_EQ(get(photo), "network RRRR") << certificate << key;
  }
  for (const auto& [certificate, key] : {std::pair("ann.crt", ""),
                                         {"ann.crt", "bob.key"},
                                         {"ann.crt", "locked.key"},
                                         {"ann.p12", ""},
                                         {"ann.key", ""}}) {
    restartAs(certificate, key);
    EXPECT_THAT(loader().get(photo), FailsWith(ErrorKind::Tls)) << certificate << key;
    EXPECT_EQ(loader().stats().requests, 1);
  }
}

TEST_F(ClientCertificateTest, IdentitiesShareNoEntryEvenUnderOneKeyOrOnePath) {
  const Request requests[] = {photo, Request(photo).size(8, 8),
                              Request(photo).cacheKey("me").size(8, 8)};
  const auto pictures = [&](const std::string& person) {
    writeFile(people->file("current.pem"), readFile(people->file(person + ".pem")));
    restartAs("current.pem");
    std::string seen;
    for (const Request& request : requests)
      seen += cornersOf(*loader().get(request)->bitmap).front();
    return concat(seen, ' ', loader().stats().requests);
  };
  EXPECT_EQ(pictures("ann"), "RRR 2");
  EXPECT_EQ(pictures("bob"), "BBB 2");
  EXPECT_EQ(pictures("ann"), "RRR 0");
  restartAs("");
  for (const Request& request : requests) EXPECT_EQ(get(request), "http");
  EXPECT_TRUE(loader().cache().evict(photo));
  EXPECT_EQ(pictures("bob"), "BBB 1");
}

TEST_F(ClientCertificateTest, AFileThatIsReplacedDoesNotChangeWhoALoaderIs) {
  restartAs("ann.pem");
  loader();
  writeFile(people->file("ann.pem"), readFile(people->file("bob.pem")));
  EXPECT_EQ(get(photo), "network RRRR");
}

TEST_F(ClientCertificateTest, FollowsNoRedirectToAnotherOrigin) {
  const Relay elsewhere(people->server().port());
  restartAs("ann.pem");
  EXPECT_EQ(get(elsewhere.url("https", "/photo")), "network RRRR");
  const auto movedTo = [&](const std::string& origin) {
    return people->server().url("/moved?to=" + origin);
  };
  EXPECT_EQ(get(movedTo(people->server().url(""))), "network RRRR");
  EXPECT_EQ(loader().get(movedTo(elsewhere.url("https", ""))).error().httpStatus, 403);
}

TEST_F(ClientCertificateTest, AFileThatCannotBeReadIsRefusedAtOnce) {
  writeFile(people->file("empty"), "");
  for (const auto& [certificate, key, text] : {std::tuple("none", "", "no such file"),
                                               {"empty", "", "empty"},
                                               {".", "", "client certificate"},
                                               {"ann.crt", "none", "client key"},
                                               {"", "ann.key", "needs a clientCertificate"}}) {
    restartAs(certificate, key);
    EXPECT_THAT([&] { loader(); }, testing::ThrowsMessage<std::invalid_argument>(HasSubstr(text)));
  }
}

}  // namespace
}  // namespace triptych::test
