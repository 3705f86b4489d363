#pragma once

#include <QQmlEngine>

#include "loader/qt/gui/picture.h"

namespace triptych::qt::detail {

/// The loader for an engine's views, if it has been given one.
TRIPTYCH_API LoaderRef loaderOf(const QQmlEngine& engine);
TRIPTYCH_API void setLoaderOf(QQmlEngine& engine, ImageLoader& loader);

}  // namespace triptych::qt::detail
