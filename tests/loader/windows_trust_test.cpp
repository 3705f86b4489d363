// Wine's Schannel checks nothing, so this looks at what it is asked to check.

#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"
#include "tests/support/windows_imports.h"
// They need the one above.
#define SECURITY_WIN32
#include <schannel.h>
#include <security.h>

namespace triptych::test {
namespace {

/// The start of SCH_CREDENTIALS, which MinGW's headers lack.
struct NewCredentials {
  DWORD version, format, certificateCount;
  void *certificates, *roots;
  DWORD mapperCount;
  void* mappers;
  DWORD lifespan, flags;
};

SharedList<DWORD> flagsAskedFor;

SECURITY_STATUS SEC_ENTRY noteAndRefuse(SEC_WCHAR* /*user*/, SEC_WCHAR* /*package*/, ULONG /*use*/,
                                        void* /*logon*/, void* settings, SEC_GET_KEY_FN /*getKey*/,
                                        void* /*keyArgument*/, PCredHandle /*made*/,
                                        PTimeStamp /*expiry*/) {
  const auto* old = static_cast<const SCHANNEL_CRED*>(settings);
  flagsAskedFor.add(old->dwVersion == SCHANNEL_CRED_VERSION
                        ? old->dwFlags
                        : static_cast<const NewCredentials*>(settings)->flags);
  return SEC_E_NO_CREDENTIALS;
}

using WindowsTrustTest = LoaderFixture;

TEST_F(WindowsTrustTest, AServerAndAProxyAreCheckedWithoutRevocationLists) {
  const ScriptedServer server([](const Conversation& talk) { talk.hangUp(); });
  const std::string address = "https" + server.url("").substr(4);
  options.http.maxRetries = 0;

  auto& slot = InitSecurityInterfaceW()->AcquireCredentialsHandleW;
  const auto real = exchangeImport(slot, noteAndRefuse);
  EXPECT_FALSE(loader().get(address + "/a.png"));
  EXPECT_FALSE(loader().get(Request(server.url("/b.png")).proxy(address)));
  exchangeImport(slot, real);

  constexpr DWORD kChecks = SCH_CRED_AUTO_CRED_VALIDATION | SCH_CRED_REVOCATION_CHECK_END_CERT |
                            SCH_CRED_REVOCATION_CHECK_CHAIN |
                            SCH_CRED_REVOCATION_CHECK_CHAIN_EXCLUDE_ROOT;
  ASSERT_THAT(flagsAskedFor.items(), SizeIs(2));
  for (const DWORD flags : flagsAskedFor.items())
    EXPECT_EQ(flags & kChecks, DWORD{SCH_CRED_AUTO_CRED_VALIDATION});
}

}  // namespace
}  // namespace triptych::test
