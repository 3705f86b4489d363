// Wine is more lenient than Windows. So these put Microsoft's documented rules in front of it.

#include <bit>
#include <set>

#include "src/support/file_reading.h"
#include "src/system/windows_handle.h"
#include "src/system/windows_module.h"
#include "tests/src/disk_fixture.h"
#include "tests/support/windows_imports.h"

// The slots through which this program calls those functions.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names.
extern "C" decltype(&CreateFileW) __imp_CreateFileW;
extern "C" decltype(&GetFileInformationByHandleEx) __imp_GetFileInformationByHandleEx;
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace triptych::test {
namespace {

constexpr DWORD kStatusAccessDenied = 0xC0000022, kStatusDeletePending = 0xC0000056,
                kStatusInvalidParameter = 0xC000000D;

struct Model {
  decltype(&CreateFileW) realOpen = nullptr;
  decltype(&GetFileInformationByHandleEx) realQuery = nullptr;
  std::wstring refusedName{};
  DWORD refusal = 0;
  int refusalsLeft = 0;
  DWORD reparseTag = 0;
  std::array<std::uint64_t, 2> longId{};
} model;

HANDLE failWith(DWORD status) {
  reinterpret_cast<void(NTAPI*)(DWORD)>(detail::functionIn(
      GetModuleHandleW(L"ntdll.dll"), "RtlSetLastWin32ErrorAndNtStatusFromNtStatus"))(status);
  return INVALID_HANDLE_VALUE;
}

HANDLE WINAPI openStrictly(LPCWSTR name, DWORD access, DWORD sharing, SECURITY_ATTRIBUTES* rights,
                           DWORD disposition, DWORD flags, HANDLE pattern) {
  if (disposition == CREATE_ALWAYS && (flags & FILE_FLAG_OPEN_REPARSE_POINT) != 0)
    return failWith(kStatusInvalidParameter);
  if (std::wstring_view(name).ends_with(model.refusedName) && model.refusalsLeft-- > 0)
    return failWith(model.refusal);
  return model.realOpen(name, access, sharing, rights, disposition, flags, pattern);
}

BOOL WINAPI queryAsModelled(HANDLE file, FILE_INFO_BY_HANDLE_CLASS what, void* answer, DWORD size) {
  if (what == FileIdInfo) {
    static_cast<FILE_ID_INFO*>(answer)->FileId = std::bit_cast<FILE_ID_128>(model.longId);
  } else if (what == FileAttributeTagInfo && model.reparseTag != 0) {
    *static_cast<FILE_ATTRIBUTE_TAG_INFO*>(answer) = {FILE_ATTRIBUTE_REPARSE_POINT,
                                                      model.reparseTag};
  } else {
    return model.realQuery(file, what, answer, size);
  }
  return TRUE;
}

class WindowsFileSystemTest : public DiskFixture {
 protected:
  WindowsFileSystemTest() {
    writeFile(file, "old");
    model = {exchangeImport(__imp_CreateFileW, openStrictly),
             exchangeImport(__imp_GetFileInformationByHandleEx, queryAsModelled)};
  }
  ~WindowsFileSystemTest() override {
    exchangeImport(__imp_CreateFileW, model.realOpen);
    exchangeImport(__imp_GetFileInformationByHandleEx, model.realQuery);
  }

  static void refuse(const std::wstring& name, DWORD status, int times = 1000) {
    model.refusedName = name;
    model.refusal = status;
    model.refusalsLeft = times;
  }

  const std::shared_ptr<FileSystem> files = FileSystem::system();
  const fs::path file = scratch / "file";
};

TEST_F(WindowsFileSystemTest, AFileThatIsPendingDeletionIsMissing) {
  refuse(L"file", kStatusDeletePending);
  EXPECT_FALSE(files->open(file, OpenMode::Read) || files->open(file, OpenMode::Append));
  EXPECT_FALSE(files->status(file));
  EXPECT_NO_THROW(files->remove(file));
}

TEST_F(WindowsFileSystemTest, AFileThatIsDeniedIsAnError) {
  refuse(L"file", kStatusAccessDenied);
  EXPECT_THROW(files->open(file, OpenMode::Read), std::system_error);
  EXPECT_THROW(files->status(file), std::system_error);
  EXPECT_THROW(files->remove(file), std::system_error);
}

TEST_F(WindowsFileSystemTest, CreatingWaitsAMomentForAPendingDeletion) {
  refuse(L"file", kStatusDeletePending, 2);
  EXPECT_TRUE(files->open(file, OpenMode::Create));
  refuse(L"file", kStatusDeletePending);
  EXPECT_THROW(files->open(file, OpenMode::Create), std::system_error);
}

TEST_F(WindowsFileSystemTest, ALockFileThatIsPendingDeletionIsNotTakenForAReadOnlyFolder) {
  const auto one = files->open(scratch.path(), OpenMode::Read);
  const auto two = files->open(scratch.path(), OpenMode::Read);
  refuse(L"triptych.lock", kStatusDeletePending, 3);
  ASSERT_TRUE(one->tryLock());
  EXPECT_FALSE(two->tryLock());
}

TEST_F(WindowsFileSystemTest, CreatingEmptiesAFileAndRefusesALink) {
  model.reparseTag = IO_REPARSE_TAG_SYMLINK;
  EXPECT_THROW(files->open(file, OpenMode::Create), std::system_error);
  EXPECT_EQ(readFile(file), "old");
  for (const DWORD tag : {DWORD{0}, DWORD{IO_REPARSE_TAG_DEDUP}}) {
    model.reparseTag = tag;
    files->open(file, OpenMode::Create)->append(asBytes("n"));
    EXPECT_EQ(readFile(file), "n");
  }
}

TEST_F(WindowsFileSystemTest, FilesWithNoShortIdAreToldApartByTheLongOne) {
  for (const std::uint64_t noId : {std::uint64_t{0}, ~std::uint64_t{0}}) {
    std::set<std::optional<std::uint64_t>> ids;
    for (std::uint64_t number = 0; number < 10'000; ++number) {
      model.longId = {number % 100, number / 100};
      ids.insert(detail::idOf(nullptr, noId));
    }
    EXPECT_THAT(ids, SizeIs(10'000));
  }
  // Stored thumbnails and jobs' records hold the short one.
  EXPECT_EQ(detail::idOf(nullptr, 7), 7);
}

}  // namespace
}  // namespace triptych::test
