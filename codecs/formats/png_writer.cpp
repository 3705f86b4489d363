#include "codecs/formats/builtin.h"
#include "codecs/formats/png_errors.h"
#include "src/support/opacity.h"

namespace triptych::detail {
namespace {

class PngWriter {
 public:
  PngWriter() {
    errors_.attachTo(png_);
    info_ = png_create_info_struct(png_);
  }
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;
  ~PngWriter() { png_destroy_write_struct(&png_, &info_); }

  Bytes write(const Bitmap& bitmap) {
    const bool opaque = isOpaque(bitmap);
    errors_.guard([&] {
      png_set_write_fn(png_, &file_, collect, [](png_structp) {});
      png_set_IHDR(png_, info_, bitmap.width(), bitmap.height(), 8,
                   opaque ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE,
                   PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
      png_set_compression_level(png_, 3);  // Much quicker than the default, and little larger.
      png_write_info(png_, info_);
      if (opaque) png_set_filler(png_, 0, PNG_FILLER_AFTER);
      for (int y = 0; y < bitmap.height(); ++y) png_write_row(png_, bitmap.row(y).data());
      png_write_end(png_, nullptr);
    });
    return std::move(file_);
  }

 private:
  static void collect(png_structp png, png_bytep data, std::size_t count) {
    auto& file = *static_cast<Bytes*>(png_get_io_ptr(png));
    try {
      file.insert(file.end(), data, data + count);
      return;
    } catch (const std::bad_alloc&) {
      file.clear();
    }
    png_error(png, "out of memory");
  }

  PngErrors errors_;
  png_structp png_ = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info_ = nullptr;
  Bytes file_;
};

}  // namespace

Bytes writePng(const Bitmap& bitmap) { return PngWriter().write(bitmap); }

}  // namespace triptych::detail
