#pragma once

#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <memory>
#include <stdexcept>

#include "src/support/text.h"
#include "triptych/c.h"
#include "triptych/request.h"

// Checks what comes from C. Each check throws `std::invalid_argument`.
namespace triptych::c {

enum class HandleType : std::uint32_t {
  Error = 0x54726901,
  Options,
  Loader,
  Request,
  Image,
  Queue,
  Player,
  Poller,
};

/// Begins every handle, since a binding such as ctypes passes them all as `void*`.
template <HandleType Type>
struct Handle {
  static constexpr HandleType kType = Type;
  HandleType type = Type;
};

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

template <class T>
bool isValid(const T* handle) {
  HandleType type{};
  if (handle != nullptr) std::memcpy(&type, static_cast<const void*>(handle), sizeof type);
  return type == T::kType;
}

template <class T>
T& checked(T* handle) {
  if (isValid(handle)) return *handle;
  throw std::invalid_argument(
      detail::concat("the ", T::kName, handle ? " is a handle of another type" : " is NULL"));
}

inline std::string textOf(const char* text, const char* name) {
  if (text == nullptr) throw std::invalid_argument(detail::concat("the ", name, " is NULL"));
  return text;
}

inline ByteView bytesOf(const void* bytes, std::size_t size) {
  require(bytes != nullptr || size == 0, "the bytes are NULL");
  require(size <= PTRDIFF_MAX, "the size of the bytes is out of range");
  return {static_cast<const std::uint8_t*>(bytes), size};
}

/// The C constants count from 0, in the order of `values`.
template <class Enum>
Enum enumOf(int number, const char* name, std::initializer_list<Enum> values) {
  if (number >= 0 && number < std::ssize(values)) return values.begin()[number];
  throw std::invalid_argument(detail::concat(number, " is not a ", name));
}

inline Fit fitOf(triptych_fit fit) {
  return enumOf(fit, "fit", {Fit::Contain, Fit::Cover, Fit::Fill});
}

inline PixelFormat pixelFormatOf(triptych_pixel_format format) {
  using enum PixelFormat;
  return enumOf(format, "pixel format", {Rgba, Bgra, RgbaPremultiplied, BgraPremultiplied});
}

inline Priority priorityOf(triptych_priority priority) {
  using enum Priority;
  return enumOf(priority, "priority", {Prefetch, Low, Normal, High});
}

inline Size boxOf(int width, int height) {
  require(width >= 0 && height >= 0, "a side of the size is negative");
  return {width > 0 ? width : Request::kAny, height > 0 ? height : Request::kAny};
}

/// Call this before any check, so that a call that fails releases the data too.
inline std::shared_ptr<void> adopt(void* data, triptych_release_fn release) {
  return {data, [release](void* owned) {
            if (release != nullptr) release(owned);
          }};
}

}  // namespace triptych::c
