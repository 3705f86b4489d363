#include "loader/http/body_buffer.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>

#include "loader/http/header_fields.h"
#include "loader/http/resumption.h"
#include "src/support/c_handle.h"
#include "src/support/text.h"

namespace triptych::detail {

struct BodyBuffer::Gzip {
  z_stream stream{};
  CHandle<z_stream, inflateEnd> owner{&stream};
  bool ended = false;
};

Error bodyTooLarge(std::uint64_t maxBytes) {
  return {ErrorKind::TooLarge, concat("the data is larger than the limit of ", maxBytes, " bytes")};
}

BodyBuffer::BodyBuffer(const Headers& responseHeaders, std::uint64_t maxBytes, Bytes start)
    : maxBytes_(maxBytes), encodedBytes_(start.size()), bytes_(std::move(start)) {
  const std::string encoding = toLower(joinedHeader(responseHeaders, "Content-Encoding"));
  if (contains(encoding, "gzip") || encoding == "deflate") {
    constexpr int kGzipOrZlib = MAX_WBITS + 32;
    gzip_ = std::make_unique<Gzip>();
    if (inflateInit2(&gzip_->stream, kGzipOrZlib) != Z_OK) throw std::bad_alloc();
  }
  bytes_.reserve(bytes_.size() + std::min(maxBytes, contentLength(responseHeaders).value_or(0)));
}

BodyBuffer::~BodyBuffer() = default;

Result<void> BodyBuffer::add(ByteView encoded) {
  encodedBytes_ += encoded.size();
  if (encodedBytes_ > maxBytes_) return bodyTooLarge(maxBytes_);
  if (gzip_) return inflate(encoded);
  bytes_.insert(bytes_.end(), encoded.begin(), encoded.end());
  return {};
}

Result<void> BodyBuffer::inflate(ByteView encoded) {
  z_stream& stream = gzip_->stream;
  stream.next_in = encoded.data();
  stream.avail_in = static_cast<uInt>(encoded.size());
  std::array<std::uint8_t, 32768> block;
  while (!gzip_->ended) {
    stream.next_out = block.data();
    stream.avail_out = block.size();
    const int status = ::inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) break;  // It needs more input.
    if (status != Z_OK && status != Z_STREAM_END)
      return Error{ErrorKind::Corrupt, "the gzip data is damaged"};
    gzip_->ended = status == Z_STREAM_END;
    if (stream.total_out > maxBytes_) return bodyTooLarge(maxBytes_);
    bytes_.insert(bytes_.end(), block.data(), stream.next_out);
  }
  return {};
}

Result<void> BodyBuffer::finish() const {
  if (gzip_ && !gzip_->ended && encodedBytes_ > 0)
    return Error{ErrorKind::Network, "the gzip data is cut short"};
  return {};
}

}  // namespace triptych::detail
