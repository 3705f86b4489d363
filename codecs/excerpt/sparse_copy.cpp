#include "codecs/excerpt/sparse_copy.h"

#include "codecs/excerpt/excerpt.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kSparseBlock = kContainerSignBytes;

std::size_t blocksUpTo(std::size_t offset) { return (offset + kSparseBlock - 1) / kSparseBlock; }

}  // namespace

SparseCopy::SparseCopy(std::uint64_t size) : size_(size) {
  if (size > kLargestRawFile)
    throw DecodeError(concat("the raw file is larger than ", kLargestRawFile, " bytes"),
                      ErrorKind::TooLarge);
  bytes_.reset(static_cast<std::uint8_t*>(std::calloc(size_ + 1, 1)));
  if (!bytes_) throw std::bad_alloc();
  isFilled_.resize(blocksUpTo(size_));
}

SparseCopy SparseCopy::fromExcerpt(const ExcerptFields& excerpt) {
  SparseCopy copy(static_cast<std::uint64_t>(excerpt.number(field::kFileSize).value_or(0)));
  std::uint64_t offset = 0;
  excerpt.forEach([&](const IsoBox& box) {
    if (box.type == field::kOffset)
      offset = static_cast<std::uint64_t>(ExcerptFields::numberIn(box.payload));
    if (box.type != field::kPart) return;
    ByteReader(copy.bytes()).seek(offset).skip(box.payload.size());
    std::ranges::copy(box.payload, copy.bytes_.get() + offset);
  });
  return copy;
}

std::span<std::uint8_t> SparseCopy::blocks(std::size_t first, std::size_t end) const {
  return {bytes_.get() + first * kSparseBlock, bytes_.get() + std::min(end * kSparseBlock, size_)};
}

std::size_t SparseCopy::endOfRun(std::size_t first, std::size_t most) const {
  std::size_t end = first + 1;
  while (end < most && isFilled_[end] == isFilled_[first]) ++end;
  return end;
}

void SparseCopy::fill(ByteView part, ByteSource& file) {
  if (part.empty()) return;
  const auto offset = static_cast<std::size_t>(part.data() - bytes_.get());
  const std::size_t last = blocksUpTo(offset + part.size());
  for (std::size_t first = offset / kSparseBlock, end = 0; first < last; first = end) {
    end = endOfRun(first, last);
    if (isFilled_[first]) continue;
    const std::span<std::uint8_t> gap = blocks(first, end);
    if (file.read(first * kSparseBlock, gap).size() < gap.size()) throwTruncated();
    for (std::size_t block = first; block < end; ++block) isFilled_[block] = true;
  }
}

Bytes SparseCopy::toExcerpt() const {
  ExcerptWriter writer;
  writer.addNumber(field::kFileSize, static_cast<std::int64_t>(size_));
  for (std::size_t first = 0, end = 0; first < isFilled_.size(); first = end) {
    end = endOfRun(first, isFilled_.size());
    if (!isFilled_[first]) continue;
    writer.addNumber(field::kOffset, static_cast<std::int64_t>(first * kSparseBlock));
    writer.add(field::kPart, blocks(first, end));
  }
  return writer.finish();
}

}  // namespace triptych::detail
