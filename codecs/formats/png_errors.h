#pragma once

#include <png.h>

#include <csetjmp>
#include <cstdio>

#include "src/support/text.h"
#include "triptych/decoder.h"

namespace triptych::detail {

/// Turns libpng's fatal errors, which must not return, into exceptions.
class PngErrors {
 public:
  void attachTo(png_structp png) {
    if (png == nullptr) throw std::bad_alloc();
    png_set_error_fn(png, this, jumpOut, [](png_structp, png_const_charp) {});
  }

  /// `calls` may be left by `longjmp`, so it must hold nothing that has a destructor.
  template <class Calls>
  void guard(Calls calls) {
    if (setjmp(jump_) == 0) return calls();
    throw DecodeError(concat("PNG: ", message_));
  }

 private:
  [[noreturn]] static void jumpOut(png_structp png, png_const_charp message) {
    auto* self = static_cast<PngErrors*>(png_get_error_ptr(png));
    std::snprintf(self->message_, sizeof self->message_, "%s", message);
    std::longjmp(self->jump_, 1);
  }

  std::jmp_buf jump_{};
  char message_[200]{};
};

}  // namespace triptych::detail
