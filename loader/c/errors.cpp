#include "loader/c/errors.h"

#include <algorithm>

namespace triptych::c {
namespace {

thread_local triptych_error lastError;

triptych_code codeOf(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::InvalidUrl: return TRIPTYCH_ERROR_INVALID_URL;
    case ErrorKind::Network: return TRIPTYCH_ERROR_NETWORK;
    case ErrorKind::Timeout: return TRIPTYCH_ERROR_TIMEOUT;
    case ErrorKind::Tls: return TRIPTYCH_ERROR_TLS;
    case ErrorKind::Http: return TRIPTYCH_ERROR_HTTP;
    case ErrorKind::Unsupported: return TRIPTYCH_ERROR_UNSUPPORTED;
    case ErrorKind::Corrupt: return TRIPTYCH_ERROR_CORRUPT;
    case ErrorKind::TooLarge: return TRIPTYCH_ERROR_TOO_LARGE;
    case ErrorKind::NotCached: return TRIPTYCH_ERROR_NOT_CACHED;
    case ErrorKind::Blocked: return TRIPTYCH_ERROR_BLOCKED;
    case ErrorKind::Io: return TRIPTYCH_ERROR_IO;
    case ErrorKind::Cancelled: return TRIPTYCH_ERROR_CANCELLED;
  }
  return TRIPTYCH_ERROR_IO;
}

/// The bytes of the UTF-8 character that `text` begins with, or 0 if it is malformed or a NUL.
std::size_t characterLength(ByteView text) {
  const unsigned lead = text[0];
  if (lead < 0x80) return lead != 0 ? 1 : 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  unsigned point = lead & (0x7FU >> length);
  for (const unsigned next : text.subspan(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    point = point << 6 | (next & 0x3F);
  }
  const unsigned least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
  const bool isSurrogate = point >= 0xD800 && point <= 0xDFFF;
  return point >= least && point <= 0x10FFFF && !isSurrogate ? length : 0;
}

// A message may quote a path or a server, which need not be UTF-8.
triptych_error makeError(triptych_code code, std::string_view message) {
  triptych_error error;
  error.code = code;
  const ByteView text = asBytes(message);
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = characterLength(text.subspan(at));
    if (at + std::max<std::size_t>(length, 1) >= sizeof error.message) break;
    if (length == 0) error.message[at++] = '?';
    at += message.copy(error.message + at, length, at);
  }
  return error;
}

}  // namespace

triptych_error errorOf(const Error& error) noexcept {
  triptych_error converted = makeError(codeOf(error.kind), error.message);
  converted.httpStatus = error.httpStatus;
  return converted;
}

triptych_error currentError() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return errorOf(error);
  } catch (const std::bad_alloc&) {
    return makeError(TRIPTYCH_ERROR_TOO_LARGE, "out of memory");
  } catch (const std::logic_error& misuse) {
    return makeError(TRIPTYCH_ERROR_INVALID_ARGUMENT, misuse.what());
  } catch (const std::exception& failure) {
    return makeError(TRIPTYCH_ERROR_IO, failure.what());
  } catch (...) {
    return makeError(TRIPTYCH_ERROR_IO, "an unknown failure");
  }
}

triptych_code report(const triptych_error& error) noexcept {
  lastError = error;
  return error.code;
}

}  // namespace triptych::c

using namespace triptych::c;

const triptych_error* triptych_last_error() { return &lastError; }

triptych_code triptych_error_code(const triptych_error* error) {
  return guardedOr<triptych_code>(TRIPTYCH_ERROR_INVALID_ARGUMENT,
                                  [&] { return checked(error).code; });
}

int triptych_error_http_status(const triptych_error* error) {
  return guardedValue([&] { return checked(error).httpStatus; });
}

const char* triptych_error_message(const triptych_error* error) {
  return guardedOr<const char*>("", [&] { return checked(error).message; });
}
