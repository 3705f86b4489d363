#pragma once

// The Qt 6 adapter, in namespace `triptych::qt`. Link `triptych::qt_widgets`, `triptych::qt_quick`,
// or `triptych::qt` for both. It needs a QGuiApplication or QApplication, and unless it says
// otherwise, is only for the GUI thread.
#include "triptych/export.h"
#include "triptych/qt/gui.h"
#include "triptych/qt/network.h"
#include "triptych/qt/rich_text.h"

#if __has_include(<QWidget>)
#include "triptych/qt/image_view.h"
#include "triptych/qt/item_images.h"
#include "triptych/qt/label.h"
#endif

#if __has_include(<QQuickAsyncImageProvider>)
#include "triptych/qt/quick.h"
#endif
