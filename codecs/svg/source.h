#pragma once

#include <string>

#include "triptych/bytes.h"

namespace triptych::detail {

inline constexpr std::size_t kLongestSvg = std::size_t{32} << 20;

/// An SVG's text without gzip or UTF-16, and with the entities that it declares written out.
/// Throws `TooLarge` if that is longer than `limit`.
std::string svgSourceOf(ByteView data, std::size_t limit);

/// Whether the XML parser can find nothing in it that grows, so that its own limits may be lifted.
bool cannotExpand(std::string_view source);

[[noreturn]] void throwSvgTooLarge(std::string_view why);

}  // namespace triptych::detail
