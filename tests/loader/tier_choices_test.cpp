// What a caller keeps out of a tier, or puts into one.

#include "tests/support/loader_fixture.h"
#include "tests/support/spy_file_system.h"

namespace triptych::test {
namespace {

Bytes bytesOf(Pixel color) { return responseOf(solidPng(color)).body; }

class TierChoiceTest : public LoaderFixture {
 protected:
  TierChoiceTest() {
    options.fileSystem =
        std::make_shared<SpyFileSystem>([this](std::string_view operation, const fs::path& path) {
          if (SpyFileSystem::writes(operation)) writes.add(concat(operation, ' ', path.string()));
        });
    // Large enough to be streamed to the disk as it arrives.
    fake->set(large, responseOf(solidPng(kRed) + std::string(300'000, '\0')));
    writeFile(scratch / "a.png", solidPng(kRed));
  }

  std::vector<Request> everySource() const {
    return {large,
            Request(large).cacheKey("url"),
            Request::fromFile(scratch / "a.png"),
            Request::fromBytes(bytesOf(kRed)).cacheKey("bytes"),
            Request("fake:none").fallback(large + '2'),
            Request::fromSizedUrls({{large + '3', 64}})};
  }

  const std::string large = "fake:large";
  const std::string others[2] = {fakeImage("large2", kRed), fakeImage("large3", kRed)};
  SharedList<std::string> writes;
};

TEST_F(TierChoiceTest, WhatKeepsOffTheDiskWritesNothingFromAnySource) {
  for (Request request : everySource()) {
    request.size(16, 16).diskCache(false);
    EXPECT_THAT(get(request), testing::AnyOf("network RRRR", "local RRRR"));
    EXPECT_EQ(get(request), "memory RRRR");
    EXPECT_THAT(loader().getBytes(request), Succeeds());
    EXPECT_THAT(loader().get(request.cachePolicy(CachePolicy::Reload)), Succeeds());
    loader().prefetch(request.size(8, 8));
  }
  EXPECT_THAT(loader().cache().put(Request(large).diskCache(false), bytesOf(kBlue)), Succeeds());
  EXPECT_EQ(get(Request(large).diskCache(false)), "memory BBBB");
  restart();
  EXPECT_THAT(writes.items(), IsEmpty());
  EXPECT_FALSE(fs::exists(options.cacheDirectory));
}

TEST_F(TierChoiceTest, NorDoesABodyWhoseLoadWasCancelled) {
  Gate decoder;
  const LoadHandle handle = load(Request(large).diskCache(false).transform(heldAt(decoder)));
  decoder.arrivals.waitFor();
  handle.cancel();
  settle();
  decoder.open();
  restart();
  EXPECT_THAT(writes.items(), IsEmpty());
}

TEST_F(TierChoiceTest, ItSharesNoWorkWithALoadThatUsesTheDisk) {
  loader().pause();
  load(Request(large).size(8, 8).diskCache(false));
  load(Request(large).size(16, 16));
  loader().resume();
  results.waitFor(2);
  EXPECT_THAT(cacheFiles(".1"), SizeIs(2));
  restart();
  EXPECT_FALSE(loader().cache().contains(Request(large).diskCache(false)));
  EXPECT_EQ(get(Request(large).size(16, 16).diskCache(false)), "network RRRR");
}

TEST_F(TierChoiceTest, ButItsNewerPictureStillRemovesTheOldOneFromTheDisk) {
  get(large);
  fakeImage("large", kBlue);
  get(Request(large).diskCache(false).cachePolicy(CachePolicy::Reload));
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(TierChoiceTest, WhatKeepsOutOfMemoryLeavesItAsItWas) {
  for (Request request : everySource()) {
    request.size(16, 16).memoryCache(false);
    const Result<Image> held = loader().get(request);
    const std::uint64_t decodes = loader().stats().decodes;
    EXPECT_THAT(get(request), testing::AnyOf("disk RRRR", "local RRRR"));
    EXPECT_EQ(loader().stats().decodes, decodes);
  }
  EXPECT_EQ(loader().stats().bytesInMemory, 0);
  get(large);
  EXPECT_EQ(get(Request(large).memoryCache(false)), "memory RRRR");
}

using KeyedBytesTest = LoaderFixture;

TEST_F(KeyedBytesTest, TheirThumbnailIsKeptOnDiskForTheSameBytesOnly) {
  const auto cover = [](Pixel color) {
    return Request::fromBytes(bytesOf(color)).cacheKey("cover").size(16, 16);
  };
  for (const auto& [color, expected, decodes] : {std::tuple(kRed, "local RRRR", 1),
                                                 {kRed, "local RRRR", 0},
                                                 {kBlue, "local BBBB", 1},
                                                 {kBlue, "local BBBB", 0}}) {
    restart();
    EXPECT_EQ(get(cover(color)), expected);
    EXPECT_EQ(loader().stats().decodes, decodes);
  }
  EXPECT_THAT(cacheFiles(".1"), ElementsAre(testing::StartsWith("resized/")));
  EXPECT_TRUE(loader().cache().evict(cover(kRed)));
  get(Request::fromBytes(bytesOf(kRed)).size(16, 16));
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(KeyedBytesTest, TwoPicturesUnderOneKeyAtOnceAreNeverStoredAsEachOther) {
  const auto cover = [](Pixel color, int side) {
    return Request::fromBytes(bytesOf(color)).cacheKey("cover").size(side, side);
  };
  loader().pause();
  load(cover(kRed, 8));
  load(cover(kBlue, 16));
  load(cover(kBlue, 16));
  settle();
  loader().resume();
  results.waitFor(3);
  EXPECT_EQ(loader().stats().decodes, 2);
  restart();
  EXPECT_EQ(get(cover(kRed, 16)), "local RRRR");
  EXPECT_EQ(get(cover(kBlue, 8)), "local BBBB");
}

class PutTest : public LoaderFixture {
 protected:
  Result<void> put(const Request& request, Pixel color, Headers headers = {}) {
    return loader().cache().put(request, bytesOf(color), std::move(headers));
  }

  const std::string url = fakeImage("photo", kRed);
  const Request thumbnail = Request(url).size(16, 16);
};

TEST_F(PutTest, AnUploadedPhotoIsNotDownloadedAtAnySize) {
  ASSERT_THAT(put(url, kBlue), Succeeds());
  EXPECT_EQ(get(thumbnail), "disk BBBB");
  restart();
  EXPECT_EQ(get(url), "disk BBBB");
  EXPECT_EQ(*loader().getBytes(url)->bytes, bytesOf(kBlue));
  EXPECT_EQ(loader().cache().verify(), 2);
  EXPECT_THAT(fake->requests(), IsEmpty());
  clock->advance(24h * 7);
  EXPECT_EQ(get(url), "network RRRR");
}

TEST_F(PutTest, ItReplacesEverySizeAndA404) {
  get(thumbnail);
  get(url);
  EXPECT_EQ(get("fake:new"), "http");
  ASSERT_THAT(put(Request(url).size(8, 8), kBlue), Succeeds());
  ASSERT_THAT(put("fake:new", kGreen), Succeeds());
  EXPECT_EQ(get(Request(url).size(8, 8)), "memory BBBB");
  EXPECT_EQ(get(thumbnail), "disk BBBB");
  EXPECT_EQ(get(url), "disk BBBB");
  EXPECT_EQ(get("fake:new"), "disk GGGG");
}

TEST_F(PutTest, ADownloadThatBeganEarlierDoesNotUndoIt) {
  for (const CachePolicy policy : {CachePolicy::Default, CachePolicy::Reload}) {
    ASSERT_TRUE(loader().cache().clear());
    fake->hold(url);
    const std::size_t before = fake->requests().size();
    load(Request(thumbnail).cachePolicy(policy));
    fake->waitForRequests(before + 1);
    ASSERT_THAT(put(url, kBlue), Succeeds());
    EXPECT_EQ(get(thumbnail), "disk BBBB");
    fake->release(url);
    results.waitFor(static_cast<int>(before) + 1);
    restart();
    EXPECT_EQ(get(thumbnail), "disk BBBB");
  }
}

TEST_F(PutTest, ItsHeadersAndCredentialsCountAsAServersWould) {
  const Request anns = Request(url).header("Authorization", "ann");
  ASSERT_THAT(put(anns, kBlue, {{"ETag", "\"1\""}, {"Cache-Control", "max-age=60"}}), Succeeds());
  EXPECT_EQ(get(url), "network RRRR");
  EXPECT_EQ(get(anns), "disk BBBB");
  clock->advance(61s);
  fake->set(url, FetchResponse{.status = 304});
  EXPECT_EQ(get(anns), "revalidated BBBB");
}

TEST_F(PutTest, WhatCannotBeKeptIsAnErrorAndLosesNothing) {
  options.decodeLimits.acceptPartial = true;
  options.diskCacheBytes = 100'000;
  get(thumbnail);
  ImageCache& cache = loader().cache();
  const std::string photo = encoded(noise({64, 64}, 1));
  for (const Request& request : {Request(url), thumbnail}) {
    EXPECT_THAT(cache.put(request, responseOf("<html>").body), FailsWith(ErrorKind::Unsupported));
    EXPECT_THAT(cache.put(request, responseOf(photo.substr(0, 9000)).body),
                FailsWith(ErrorKind::Corrupt));
  }
  EXPECT_THAT(cache.put(url, Bytes(100'001)), FailsWith(ErrorKind::TooLarge));
  EXPECT_THAT(put(url, kBlue, {{"Cache-Control", "no-store"}}), FailsWith(ErrorKind::NotCached));
  EXPECT_THAT(put(url, kBlue, {{"ETag", "a\nb"}}), FailsWith(ErrorKind::InvalidUrl));
  EXPECT_THAT(put(Request(url).diskCache(false).memoryCache(false), kBlue),
              FailsWith(ErrorKind::NotCached));
  for (const Request& request : {Request::fromFile("a.png"), Request("data:,"), Request("")})
    EXPECT_THAT(put(request, kBlue), FailsWith(ErrorKind::InvalidUrl));
  EXPECT_EQ(get(thumbnail), "memory RRRR");
  EXPECT_EQ(get(url), "disk RRRR");
}

}  // namespace
}  // namespace triptych::test
