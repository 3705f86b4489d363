#pragma once

#include <QLabel>

#include "triptych/qt/gui.h"

namespace triptych::qt {

/// Shows the placeholder, any previews, and then the image or the error image in `label`, in place
/// of its previous load. While there is none of those, the label keeps its own text or pixmap.
///
///     triptych::qt::load(loader, url, ui->avatar);
///
/// A size in the request is in logical pixels. Without one, the image is fitted to the label once
/// that is laid out, and again when it changes; docs/views.md gives the rules. In a scroll area it
/// loads as it comes near the viewport. Animations play.
///
/// Once you set or clear the label's content, or cancel through the handle, the label is yours,
/// even if the image had arrived. Destroying the label cancels too, and it may outlive the loader.
TRIPTYCH_API LoadHandle load(ImageLoader& loader, Request request, QLabel* label);

}  // namespace triptych::qt
