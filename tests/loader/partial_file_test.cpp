#include "loader/ranges/partial_file.h"

#include <random>

#include "tests/support/matchers.h"
#include "triptych/decoder.h"

namespace triptych::test {
namespace {

using detail::ByteRange;
using detail::PartialFile;

TEST(PartialFileTest, ReadsWhatAModelHoldsAndAsksForTheRest) {
  constexpr std::size_t kSize = 1'000'000;
  std::mt19937 random(1);
  Bytes whole(kSize);
  for (std::uint8_t& byte : whole) byte = static_cast<std::uint8_t>(random());
  PartialFile parts(kSize, true);
  std::vector<bool> isHeld(kSize);
  for (int step = 0; step < 60; ++step) {
    const std::size_t start = random() % kSize,
                      count = std::min<std::size_t>(random() % 30'000, kSize - start);
    parts.add(start, ByteView(whole).subspan(start, count));
    std::fill_n(isHeld.begin() + static_cast<std::ptrdiff_t>(start), count, true);
    ASSERT_EQ(parts.bytesHeld(), std::count(isHeld.begin(), isHeld.end(), true));

    PartialFile copy = parts;
    const std::size_t from = random() % kSize;
    Bytes buffer(std::min<std::size_t>(1 + random() % 9000, kSize - from));
    std::size_t gap = from;
    while (gap < from + buffer.size() && isHeld[gap]) ++gap;
    if (gap == from + buffer.size()) {
      EXPECT_TRUE(std::ranges::equal(copy.read(from, buffer),
                                     ByteView(whole).subspan(from, buffer.size())));
      EXPECT_FALSE(copy.need(0));
      continue;
    }
    EXPECT_THROW(copy.read(from, buffer), DecodeError);
    const auto [least, likely] = copy.need(step).value();
    EXPECT_EQ(least, (ByteRange{gap, from + buffer.size()}));
    EXPECT_TRUE(likely.start <= least.start && least.end <= likely.end && likely.end <= kSize);
  }
}

TEST(PartialFileTest, ReadingInOrderTakesFewRoundsAndWastesLittle) {
  constexpr std::size_t kWanted = 20'000'000;
  const Bytes zeros(kWanted);
  PartialFile parts(std::uint64_t{1} << 31, true);
  int rounds = 0;
  for (Bytes buffer(32'768); parts.bytesHeld() < kWanted; ++rounds) {
    PartialFile copy = parts;
    EXPECT_THROW(copy.readSome(parts.bytesHeld(), buffer), DecodeError);
    const ByteRange range = copy.need(rounds).value().likely;
    parts.add(range.start, ByteView(zeros).first(range.length()));
  }
  EXPECT_LE(rounds, 16);
  EXPECT_LE(parts.bytesHeld(), kWanted * 3 / 2);
}

}  // namespace
}  // namespace triptych::test
