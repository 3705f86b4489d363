#pragma once

#include <cstdint>

#include "codecs/svg/document.h"

namespace triptych::detail {

/// The most pictures of the output's size that are held at once: groups, masks and filters'
/// results. It is an estimate, which catches the usual ways of being costly, but not every way.
/// Throws `TooLarge` for references that multiply or nest beyond all reason.
std::uint64_t countSvgLayers(const SvgDocument& document);

}  // namespace triptych::detail
