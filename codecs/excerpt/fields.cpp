#include "codecs/excerpt/fields.h"

#include <array>
#include <limits>

namespace triptych::detail {
namespace {

std::array<std::uint8_t, 8> highByteFirst(std::uint64_t value) {
  std::array<std::uint8_t, 8> bytes{};
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, value >>= 8)
    *byte = static_cast<std::uint8_t>(value);
  return bytes;
}

}  // namespace

void ExcerptWriter::add(std::string_view name, ByteView value) {
  const std::uint64_t size = std::uint64_t{8} + value.size();
  if (size > std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
  const auto sizeBytes = highByteFirst(size);
  for (const ByteView part : {ByteView(sizeBytes).last(4), asBytes(name), value})
    bytes_.insert(bytes_.end(), part.begin(), part.end());
}

void ExcerptWriter::addNumber(std::string_view name, std::int64_t value) {
  add(name, highByteFirst(static_cast<std::uint64_t>(value)));
}

ExcerptFields::ExcerptFields(ByteView excerpt) : bytes_(excerpt) {
  if (number(field::kVersion) != 1) throw DecodeError("the excerpt is of an unknown version");
}

std::string_view ExcerptFields::text(std::string_view name) const {
  return asText(find(name).value_or(ByteView()));
}

std::optional<std::int64_t> ExcerptFields::number(std::string_view name) const {
  const std::optional<ByteView> value = find(name);
  return value ? std::optional(numberIn(*value)) : std::nullopt;
}

int ExcerptFields::smallNumber(std::string_view name) const {
  return static_cast<int>(number(name).value_or(0));
}

std::int64_t ExcerptFields::numberIn(ByteView value) {
  return static_cast<std::int64_t>(ByteReader(value).number(8));
}

}  // namespace triptych::detail
