#pragma once

#include <tiffio.h>

#include <array>

#include "codecs/lazy_library.h"
#include "triptych/decoder.h"

namespace triptych::detail {

struct Libtiff : LazyLibrary {
  static constexpr std::string_view kPath = TRIPTYCH_TIFF_LIBRARY;
  Libtiff() : LazyLibrary("TIFF", kPath) {}
  TRIPTYCH_IMPORT(TIFFClientOpenExt);
  TRIPTYCH_IMPORT(TIFFClose);
  TRIPTYCH_IMPORT(TIFFComputeStrip);
  TRIPTYCH_IMPORT(TIFFComputeTile);
  TRIPTYCH_IMPORT(TIFFGetFieldDefaulted);
  TRIPTYCH_IMPORT(TIFFIsCODECConfigured);
  TRIPTYCH_IMPORT(TIFFIsTiled);
  TRIPTYCH_IMPORT(TIFFOpenOptionsAlloc);
  TRIPTYCH_IMPORT(TIFFOpenOptionsFree);
  TRIPTYCH_IMPORT(TIFFOpenOptionsSetErrorHandlerExtR);
  TRIPTYCH_IMPORT(TIFFOpenOptionsSetMaxSingleMemAlloc);
  TRIPTYCH_IMPORT(TIFFOpenOptionsSetWarningHandlerExtR);
  TRIPTYCH_IMPORT(TIFFRGBAImageBegin);
  TRIPTYCH_IMPORT(TIFFRGBAImageEnd);
  TRIPTYCH_IMPORT(TIFFRGBAImageGet);
  TRIPTYCH_IMPORT(TIFFReadEncodedStrip);
  TRIPTYCH_IMPORT(TIFFReadEncodedTile);
  TRIPTYCH_IMPORT(TIFFReadScanline);
  TRIPTYCH_IMPORT(TIFFScanlineSize64);
  TRIPTYCH_IMPORT(TIFFSetField);
  TRIPTYCH_IMPORT(TIFFSetSubDirectory);
};

inline const Libtiff& tiff() { return imported<Libtiff>(); }

/// libtiff on bytes in memory, at one directory. It prints nothing.
class TiffFile {
 public:
  TiffFile(ByteView data, std::uint64_t directory, const DecodeLimits& limits);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  TIFF* get() const { return handle_.get(); }
  /// The same directory, with a place of its own in the pixels.
  std::unique_ptr<TiffFile> reopen() const {
    return std::make_unique<TiffFile>(data_, directory_, limits_);
  }

  /// `Value` must be the type that libtiff gives for the tag.
  template <class Value>
  Value field(std::uint32_t tag, Value otherwise = {}) const {
    tiff().TIFFGetFieldDefaulted(get(), tag, &otherwise);
    return otherwise;
  }
  template <class Count, class Item>
  std::span<const Item> list(std::uint32_t tag) const {
    Count count = 0;
    Item* items = nullptr;
    if (!tiff().TIFFGetFieldDefaulted(get(), tag, &count, &items) || items == nullptr) return {};
    return {items, count};
  }

  /// Throws for the failure that libtiff has just had.
  [[noreturn]] void fail() const;

 private:
  static tmsize_t read(thandle_t self, void* out, tmsize_t count);
  static toff_t seek(thandle_t self, toff_t offset, int whence);
  static int noteError(TIFF*, void* self, const char* module, const char* format, va_list values);

  ByteView data_;
  std::uint64_t directory_;
  DecodeLimits limits_;
  std::uint64_t position_ = 0;
  bool ranOut_ = false;
  std::array<char, 200> message_{};
  ImportedHandle<TIFF, &Libtiff::TIFFClose> handle_;
};

[[noreturn]] void throwUnsupportedTiff(std::string_view why);

}  // namespace triptych::detail
