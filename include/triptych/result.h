#pragma once

#include <concepts>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>

#include "triptych/export.h"
#include "triptych/misuse.h"

namespace triptych {

enum class ErrorKind {
  InvalidUrl,   ///< The URL, or a header sent with it, is malformed or has an unknown scheme.
  Network,      ///< The host was not found, or the connection failed or was cut.
  Timeout,      ///< The connect, stall or total timeout passed.
  Tls,          ///< The handshake failed or the certificate is not trusted.
  Http,         ///< The server answered with `Error::httpStatus`, or redirected too often.
  Unsupported,  ///< The data is not in a format that this build decodes.
  Corrupt,      ///< The data is damaged or cut short.
  TooLarge,     ///< A limit was exceeded.
  NotCached,    ///< A cache-only request found nothing.
  Blocked,      ///< A guard refused the address, the redirect or the call.
  Io,           ///< A file could not be read or written.
  Cancelled,
};

/// The kind's stable snake_case name, such as "too_large".
constexpr std::string_view toString(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::InvalidUrl: return "invalid_url";
    case ErrorKind::Network: return "network";
    case ErrorKind::Timeout: return "timeout";
    case ErrorKind::Tls: return "tls";
    case ErrorKind::Http: return "http";
    case ErrorKind::Unsupported: return "unsupported";
    case ErrorKind::Corrupt: return "corrupt";
    case ErrorKind::TooLarge: return "too_large";
    case ErrorKind::NotCached: return "not_cached";
    case ErrorKind::Blocked: return "blocked";
    case ErrorKind::Io: return "io";
    case ErrorKind::Cancelled: return "cancelled";
  }
  return "unknown";
}

/// A failure of the world. Only misuse of the library throws.
struct Error {
  ErrorKind kind = ErrorKind::Io;
  std::string message;  ///< For people: the cause and the URL, without credentials.
  int httpStatus = 0;   ///< 0 unless a server answered.
};

/// Thrown on reading the value of a failed `Result`.
class TRIPTYCH_API BadResultAccess : public std::logic_error {
 public:
  explicit BadResultAccess(const Error& error) : std::logic_error(error.message) {}
};

/// A value or an `Error`, shaped like `std::expected`, except that `*` and `->` are checked.
///
///     if (auto image = loader.get(url)) show(*image->bitmap);
///     else report(image.error().message);
template <class T>
class [[nodiscard]] Result {
 public:
  template <class U = T>
    requires(std::convertible_to<U, T> && !std::same_as<std::remove_cvref_t<U>, Result>)
  Result(U&& value) : state_(std::in_place_index<0>, std::forward<U>(value)) {}
  Result(Error error) : state_(std::in_place_index<1>, std::move(error)) {}

  bool has_value() const { return state_.index() == 0; }
  explicit operator bool() const { return has_value(); }

  T& value() & { return checked(*this); }
  const T& value() const& { return checked(*this); }
  T value() && { return std::move(checked(*this)); }
  T value_or(T fallback) const& {
    if (has_value()) return value();
    return fallback;
  }

  T& operator*() & { return value(); }
  const T& operator*() const& { return value(); }
  T operator*() && { return std::move(value()); }
  T* operator->() { return &value(); }
  const T* operator->() const { return &value(); }

  /// Requires a failed result.
  const Error& error() const { return std::get<1>(state_); }

 private:
  template <class Self>
  static auto& checked(Self& self) {
    if (!self.has_value()) detail::reportMisuse(BadResultAccess(self.error()));
    return std::get<0>(self.state_);
  }

  std::variant<T, Error> state_;
};

/// Success, or an `Error`.
template <>
class [[nodiscard]] Result<void> {
 public:
  Result() = default;
  Result(Error error) : error_(std::move(error)) {}

  bool has_value() const { return !error_; }
  explicit operator bool() const { return has_value(); }
  void value() const {
    if (error_) detail::reportMisuse(BadResultAccess(*error_));
  }
  const Error& error() const { return error_.value(); }

 private:
  std::optional<Error> error_;
};

}  // namespace triptych
