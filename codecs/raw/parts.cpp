#include "codecs/raw/parts.h"

#include <iterator>

#include "codecs/excerpt/excerpt.h"
#include "codecs/excerpt/sparse_copy.h"
#include "codecs/raw/format.h"
#include "codecs/raw/previews.h"

namespace triptych::detail {
namespace {

std::uint64_t measure(ByteSource& file) {
  std::uint8_t byte = 0;
  // A stream tells its size by ending.
  for (std::uint64_t offset = kContainerSignBytes; !file.size(); offset *= 2)
    file.read(offset, {&byte, 1});
  return file.size().value_or(0);
}

/// All that libtiff reads for one directory's picture. It opens the first directory too.
std::vector<TiffDirectory::Extent> partsOfPage(const TiffDirectory& first, std::uint64_t page) {
  constexpr std::uint16_t kFirstOfDng = 50706;  // These may hold a whole other raw file.
  std::vector<TiffDirectory::Extent> parts;
  for (const TiffDirectory& directory : {first, first.at(page)}) {
    for (const std::uint16_t tag : directory.tags()) {
      const std::optional<TiffDirectory::Extent> value = directory.extent(tag);
      if (value && tag < kFirstOfDng) parts.push_back(*value);
    }
  }
  std::ranges::copy(first.at(page).pixelExtents(), std::back_inserter(parts));
  return parts;
}

void readPreviews(ByteView data, const Pager& pager) {
  const auto read = [&](TiffDirectory::Extent part) {
    const ByteView rest = data.subspan(std::min<std::uint64_t>(part.start, data.size()));
    pager(rest.first(std::min<std::uint64_t>(part.length, rest.size())));
  };
  read({0, kContainerSignBytes});
  const std::string_view format = cameraRawFormatOf(data, &pager);
  if (format.empty()) return pager(data);
  for (const RawPreviews::Preview& preview : findRawPreviews(data, format, &pager).found) {
    if (!preview.page) {
      pager(preview.file);
    } else if (preview.isCut) {
      return pager(data);  // There is no telling which parts libtiff would make do with.
    } else {
      std::ranges::for_each(partsOfPage(TiffDirectory::first(data, &pager), *preview.page), read);
    }
  }
}

}  // namespace

Bytes excerptOfCameraRaw(ByteSource& file) {
  SparseCopy copy(measure(file));
  // The readers go on past what they take for damage, which a failure of the file is not.
  std::exception_ptr failure;
  const Pager pager = [&](ByteView part) {
    if (failure) std::rethrow_exception(failure);
    try {
      copy.fill(part, file);
    } catch (...) {
      failure = std::current_exception();
      throw;
    }
  };
  readPreviews(copy.bytes(), pager);
  if (failure) std::rethrow_exception(failure);
  return copy.toExcerpt();
}

}  // namespace triptych::detail
