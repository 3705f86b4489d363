#include "codecs/pixels/resize_kernels.h"

#include <bit>
#include <cstring>

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codecs/pixels/resize_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace triptych::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kResizeBlock>;
using FloatVector = hn::Vec<Floats>;

template <int Channel>
HWY_INLINE FloatVector loadChannel(const std::uint32_t* pixels) {
  constexpr int kShift = 8 * (std::endian::native == std::endian::little ? Channel : 3 - Channel);
  const hn::RebindToUnsigned<Floats> words;
  const auto bytes = hn::And(hn::ShiftRight<kShift>(hn::LoadU(words, pixels)), hn::Set(words, 255));
  return hn::ConvertTo(Floats(), hn::BitCast(hn::RebindToSigned<Floats>(), bytes));
}

template <int Channel, bool Premultiply>
HWY_INLINE FloatVector loadSample(const std::uint32_t* pixels) {
  const FloatVector value = loadChannel<Channel>(pixels);
  return Premultiply ? hn::Mul(value, loadChannel<3>(pixels)) : value;
}

template <int Channel, bool Premultiply>
void accumulatePlane(const std::uint32_t* batch, std::size_t width,
                     std::span<const RowShare> shares) {
  static_assert(kResizeBatch == 4);
  const Floats floats;
  for (std::size_t x = 0; x < width; x += hn::Lanes(floats)) {
    const FloatVector row0 = loadSample<Channel, Premultiply>(batch + x);
    const FloatVector row1 = loadSample<Channel, Premultiply>(batch + width + x);
    const FloatVector row2 = loadSample<Channel, Premultiply>(batch + 2 * width + x);
    const FloatVector row3 = loadSample<Channel, Premultiply>(batch + 3 * width + x);
    for (const RowShare& share : shares) {
      float* sums = share.sums + Channel * width + x;
      FloatVector sum = hn::MulAdd(row0, hn::Set(floats, share.weights[0]), hn::Load(floats, sums));
      sum = hn::MulAdd(row1, hn::Set(floats, share.weights[1]), sum);
      sum = hn::MulAdd(row2, hn::Set(floats, share.weights[2]), sum);
      hn::Store(hn::MulAdd(row3, hn::Set(floats, share.weights[3]), sum), floats, sums);
    }
  }
}

template <bool Premultiply>
void accumulateColor(const std::uint32_t* batch, std::size_t width,
                     std::span<const RowShare> shares) {
  accumulatePlane<0, Premultiply>(batch, width, shares);
  accumulatePlane<1, Premultiply>(batch, width, shares);
  accumulatePlane<2, Premultiply>(batch, width, shares);
}

void accumulate(const std::uint32_t* batch, std::size_t width, Channels channels,
                std::span<const RowShare> shares) {
  if (channels == Channels::Rgba) {
    accumulateColor<true>(batch, width, shares);
  } else {
    accumulateColor<false>(batch, width, shares);
  }
  if (channels != Channels::Opaque) accumulatePlane<3, false>(batch, width, shares);
}

void interleaveAndClear(float* sums, std::size_t width, float* pixels) {
  const Floats floats;
  for (std::size_t x = 0; x < width; x += hn::Lanes(floats)) {
    float* at = sums + x;
    hn::StoreInterleaved4(hn::Load(floats, at), hn::Load(floats, at + width),
                          hn::Load(floats, at + 2 * width), hn::Load(floats, at + 3 * width),
                          floats, pixels + 4 * x);
  }
  std::memset(sums, 0, 4 * width * sizeof(float));
}

// One pixel's channels: a single vector on every target but the scalar one.
using Pixel = hn::CappedTag<float, 4>;

HWY_INLINE hn::Vec<Pixel> convolve(const float* samples, const float* weights, std::size_t count) {
  const Pixel pixel;
  auto even = hn::Zero(pixel);
  auto odd = hn::Zero(pixel);
  std::size_t tap = 0;
  for (; tap + 2 <= count; tap += 2) {
    even = hn::MulAdd(hn::Load(pixel, samples + 4 * tap), hn::Set(pixel, weights[tap]), even);
    odd = hn::MulAdd(hn::Load(pixel, samples + 4 * tap + 4), hn::Set(pixel, weights[tap + 1]), odd);
  }
  if (tap < count)
    even = hn::MulAdd(hn::Load(pixel, samples + 4 * tap), hn::Set(pixel, weights[tap]), even);
  return hn::Add(even, odd);
}

template <Channels Kind>
void filterAcross(const float* pixels, const FilterBank& columns, int firstColumn,
                  std::uint8_t* HWY_RESTRICT out) {
  const Pixel pixel;
  const hn::Rebind<std::uint8_t, Pixel> bytes;
  const float* weights = columns.weights.data();
  for (const FilterBank::Taps& taps : columns.taps) {
    HWY_ALIGN float mixed[4];
    const float* samples = pixels + std::ptrdiff_t{4} * (taps.first - firstColumn);
    for (std::size_t channel = 0; channel < 4; channel += hn::Lanes(pixel)) {
      hn::Store(convolve(samples + channel, weights + taps.weightIndex, taps.count), pixel,
                mixed + channel);
    }
    const float alpha = Kind == Channels::Opaque ? 255 : mixed[3];
    const float scale = Kind != Channels::Rgba ? 1 : alpha >= 0.5F ? 1 / alpha : 0;
    for (std::size_t channel = 0; channel < 4; channel += hn::Lanes(pixel)) {
      const auto value = hn::IfThenElse(
          hn::FirstN(pixel, 3 - channel),
          hn::Mul(hn::Load(pixel, mixed + channel), hn::Set(pixel, scale)), hn::Set(pixel, alpha));
      // Clamped first: on x86, narrowing wraps around far outside the range.
      hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(hn::Min(value, hn::Set(pixel, 255)))), bytes,
                 out + channel);
    }
    out += 4;
  }
}

void finish(float* sums, std::size_t width, Channels channels, const FilterBank& columns,
            int firstColumn, float* scratch, std::uint8_t* out) {
  interleaveAndClear(sums, width, scratch);
  switch (channels) {
    case Channels::Rgba: return filterAcross<Channels::Rgba>(scratch, columns, firstColumn, out);
    case Channels::Opaque:
      return filterAcross<Channels::Opaque>(scratch, columns, firstColumn, out);
    case Channels::Cmyk: return filterAcross<Channels::Cmyk>(scratch, columns, firstColumn, out);
  }
}

}  // namespace triptych::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace triptych::detail {

HWY_EXPORT(accumulate);
HWY_EXPORT(finish);

void accumulateRows(const std::uint32_t* batch, std::size_t width, Channels channels,
                    std::span<const RowShare> shares) {
  HWY_DYNAMIC_DISPATCH(accumulate)(batch, width, channels, shares);
}

void finishRow(float* sums, std::size_t width, Channels channels, const FilterBank& columns,
               int firstColumn, float* scratch, std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(finish)(sums, width, channels, columns, firstColumn, scratch, out);
}

}  // namespace triptych::detail
#endif
