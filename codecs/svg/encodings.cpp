#include "codecs/svg/encodings.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <new>

#include "codecs/byte_reader.h"
#include "src/support/c_handle.h"

namespace triptych::detail {

std::string gunzipped(ByteView data, std::size_t limit, bool& isWhole) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const CHandle<z_stream, inflateEnd> owner(&stream);
  stream.next_in = const_cast<std::uint8_t*>(data.data());
  stream.avail_in = static_cast<uInt>(std::min<std::size_t>(data.size(), 1U << 30));
  std::string text;
  std::array<std::uint8_t, 16384> piece;
  int status = Z_OK;
  while (status == Z_OK && text.size() < limit) {
    stream.next_out = piece.data();
    stream.avail_out = static_cast<uInt>(piece.size());
    status = inflate(&stream, Z_NO_FLUSH);
    text += asText({piece.data(), stream.next_out});
  }
  isWhole = status == Z_STREAM_END;
  return text;
}

std::optional<std::string> utf8OfUtf16(std::string_view text) {
  const bool isLittle = text.starts_with("\xff\xfe");
  if (!isLittle && !text.starts_with("\xfe\xff")) return std::nullopt;
  std::string utf8;
  ByteReader units(asBytes(text.substr(2)), isLittle ? ByteOrder::Little : ByteOrder::Big);
  while (units.remaining() >= 2) {
    std::uint32_t code = units.u16();
    if (code >> 10 == 0xd800 >> 10 && units.remaining() >= 2)
      code = 0x10000 + (code % 1024 << 10) + units.u16() % 1024;
    int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    utf8 += static_cast<char>((more == 0 ? 0 : 0xff80 >> more) | code >> 6 * more);
    while (more-- > 0) utf8 += static_cast<char>(0x80 | (code >> 6 * more & 63));
  }
  return utf8;
}

}  // namespace triptych::detail
