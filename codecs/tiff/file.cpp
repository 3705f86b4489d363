#include "codecs/tiff/file.h"

#include <algorithm>
#include <cstdio>
#include <limits>

#include "codecs/tiff/directory.h"
#include "src/support/text.h"

namespace triptych::detail {

void throwUnsupportedTiff(std::string_view why) {
  throw DecodeError(concat("TIFF: ", why), ErrorKind::Unsupported);
}

TiffFile::TiffFile(ByteView data, std::uint64_t directory, const DecodeLimits& limits)
    : data_(data), directory_(directory), limits_(limits) {
  const std::uint64_t largestAllocation = std::max<std::uint64_t>(
      4 * std::min<std::uint64_t>(limits.maxPixels, 1ULL << 40), data.size() + (16 << 20));
  const ImportedHandle<TIFFOpenOptions, &Libtiff::TIFFOpenOptionsFree> options(
      tiff().TIFFOpenOptionsAlloc());
  if (!options) throw std::bad_alloc();
  tiff().TIFFOpenOptionsSetMaxSingleMemAlloc(
      options.get(), static_cast<tmsize_t>(std::min<std::uint64_t>(
                         largestAllocation, std::numeric_limits<tmsize_t>::max())));
  tiff().TIFFOpenOptionsSetErrorHandlerExtR(options.get(), noteError, this);
  tiff().TIFFOpenOptionsSetWarningHandlerExtR(
      options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
  // Not mapped, so that every read past the end is seen.
  handle_.reset(tiff().TIFFClientOpenExt(
      "", "rm", this, read, [](thandle_t, void*, tmsize_t) -> tmsize_t { return -1; }, seek,
      [](thandle_t) { return 0; },
      [](thandle_t self) -> toff_t { return static_cast<TiffFile*>(self)->data_.size(); }, nullptr,
      nullptr, options.get()));
  if (!handle_) fail();
  if (directory != TiffDirectory::first(data).offset() &&
      !tiff().TIFFSetSubDirectory(get(), directory)) {
    fail();
  }
  ranOut_ = false;
  message_ = {};
}

void TiffFile::fail() const {
  if (ranOut_) throwTruncated();
  const std::string_view message = trim(message_.data());
  // libtiff has no codes for its errors.
  constexpr std::string_view kSignsOfALack[] = {"support", "implemented", "configured", "handle"};
  if (std::ranges::any_of(kSignsOfALack, [&](auto sign) { return contains(message, sign); }))
    throwUnsupportedTiff(message);
  if (contains(message, "beyond the"))
    throw DecodeError(concat("TIFF: ", message), ErrorKind::TooLarge);
  throw DecodeError(concat("TIFF: ", message.empty() ? "the data is damaged" : message));
}

tmsize_t TiffFile::read(thandle_t self, void* out, tmsize_t count) {
  auto& file = *static_cast<TiffFile*>(self);
  const ByteView rest =
      file.data_.subspan(std::min<std::uint64_t>(file.position_, file.data_.size()));
  const tmsize_t given = std::min<tmsize_t>(count, std::ssize(rest));
  std::copy_n(rest.data(), given, static_cast<std::uint8_t*>(out));
  file.position_ += given;
  file.ranOut_ |= given < count;
  return given;
}

toff_t TiffFile::seek(thandle_t self, toff_t offset, int whence) {
  auto& file = *static_cast<TiffFile*>(self);
  const std::uint64_t origin = whence == SEEK_CUR   ? file.position_
                               : whence == SEEK_END ? file.data_.size()
                                                    : 0;
  return file.position_ = origin + offset;
}

// The first of a run of errors is the one that says why.
int TiffFile::noteError(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format,
                        va_list values) {
  auto& message = static_cast<TiffFile*>(self)->message_;
  if (message[0] == '\0') std::vsnprintf(message.data(), message.size(), format, values);
  return 1;
}

}  // namespace triptych::detail
