#include "codecs/tiff/samples.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace triptych::detail {
namespace {

static_assert(std::endian::native == std::endian::little, "a number's last bytes are its highest");

template <class Number>
Number loadAt(const std::uint8_t* place, std::size_t bytes = sizeof(Number)) {
  Number number{};
  std::memcpy(&number, place, bytes);
  return number;
}

/// For the floats of 16 and 24 bits.
float smallFloat(std::uint32_t stored, int exponentBits, int fractionBits) {
  const int exponent = static_cast<int>(stored >> fractionBits) & ((1 << exponentBits) - 1);
  const std::uint32_t one = 1U << fractionBits, fraction = stored % one;
  const int bias = (1 << (exponentBits - 1)) - 1;
  const float size = std::ldexp(static_cast<float>(exponent == 0 ? fraction : one + fraction),
                                std::max(1, exponent) - bias - fractionBits);
  return stored >> (exponentBits + fractionBits) != 0 ? -size : size;
}

/// Depths that are no whole number of bytes are packed from the highest bit down.
std::uint64_t packedSample(const std::uint8_t* row, std::size_t index, std::size_t bits) {
  const std::size_t begin = index * bits, end = begin + bits;
  std::uint64_t window = 0;
  for (std::size_t at = begin / 8; at < (end + 7) / 8; ++at) window = window << 8 | row[at];
  return window >> (7 - (end + 7) % 8) & ((std::uint64_t{1} << bits) - 1);
}

void fillChannel(SampleRun run, std::span<std::uint16_t> out, auto valueAt) {
  for (std::size_t at = 0, index = run.first; at < out.size(); at += 4, index += run.step)
    out[at] = static_cast<std::uint16_t>(valueAt(index));
}

void widenFloats(std::size_t bits, SampleRun run, SampleRange range, std::span<std::uint16_t> out) {
  const float scale = 1 / (range.high - range.low);
  const auto fillWith = [&](auto load) {
    fillChannel(run, out, [&](std::size_t index) {
      // In this order, what is not a number becomes 0.
      const float share =
          std::min(std::max(0.0F, (load(run.row + index * (bits / 8)) - range.low) * scale), 1.0F);
      return static_cast<int>(share * 131'070 + 1) / 2;
    });
  };
  using Place = const std::uint8_t*;
  if (bits == 16) fillWith([](Place at) { return smallFloat(loadAt<std::uint16_t>(at), 5, 10); });
  if (bits == 24)
    fillWith([](Place at) { return smallFloat(loadAt<std::uint32_t>(at, 3), 7, 16); });
  if (bits == 32) fillWith([](Place at) { return loadAt<float>(at); });
  if (bits == 64)
    fillWith(
        [](Place at) { return static_cast<float>(std::clamp(loadAt<double>(at), -1e9, 1e9)); });
}

}  // namespace

bool SampleType::isReadable() const {
  if (kind == Kind::Float) return bits == 16 || bits == 24 || bits == 32 || bits == 64;
  return (bits >= 1 && bits <= 32) || bits == 64;
}

void widenSamples(SampleType type, SampleRun run, SampleRange range, std::span<std::uint16_t> out) {
  const std::size_t bits = type.bits, bytes = bits / 8;
  if (type.kind == SampleType::Kind::Float) return widenFloats(bits, run, range, out);
  const unsigned isSigned = type.kind == SampleType::Kind::Signed ? 1 : 0;
  if (bits == 8) {
    fillChannel(run, out,
                [&](std::size_t index) { return (run.row[index] ^ isSigned << 7) * 257; });
  } else if (bits % 8 == 0) {
    fillChannel(run, out, [&](std::size_t index) {
      return loadAt<std::uint16_t>(run.row + (index + 1) * bytes - 2) ^ isSigned << 15;
    });
  } else {
    const std::uint64_t most = (std::uint64_t{1} << bits) - 1, sign = isSigned << (bits - 1);
    fillChannel(run, out, [&](std::size_t index) {
      return ((packedSample(run.row, index, bits) ^ sign) * 65'535 + most / 2) / most;
    });
  }
}

}  // namespace triptych::detail
