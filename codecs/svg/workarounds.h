#pragma once

#include "codecs/svg/edits.h"
#include "codecs/svg/lengths.h"

// Rewrites what librsvg does not draw as browsers do into what it does.
namespace triptych::detail {

/// The root's size and font, `var()`, baselines, drop shadows and `foreignObject`'s fallbacks.
void workAroundLibrsvg(const SvgDocument& document, const SvgExtent& extent, SvgStyles& styles,
                       SvgEdits& edits);

/// A drawing of nothing but the root's background colour. Empty if it has none.
std::string backgroundDrawingOf(const SvgDocument& document, SvgStyles& styles);

/// The name of something that the document uses and that is not drawn. Empty if there is none.
std::string_view findUndrawnFeature(const SvgDocument& document);

}  // namespace triptych::detail
