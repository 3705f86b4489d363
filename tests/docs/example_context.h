#pragma once

// What the examples in the docs take for granted. They are compiled, and never linked.

#include <nlohmann/json.hpp>

#include "triptych/triptych.h"

#ifdef QT_WIDGETS_LIB
#include <QIcon>
#include <QLabel>
#include <QQmlEngine>
#include <QQuickAsyncImageProvider>

#include "triptych/qt.h"

extern QLabel* label;
extern QQmlEngine engine;
#endif

using namespace triptych;

extern ImageLoader loader;
extern std::string url;
extern std::shared_ptr<Target> target;
extern Bytes pngBytes;
extern std::chrono::milliseconds elapsed;
extern bool running;

void show(const Bitmap& bitmap);
void report(const std::string& message);
void drawFrame();

struct Task {
  struct promise_type {
    Task get_return_object();
    std::suspend_never initial_suspend();
    std::suspend_never final_suspend() noexcept;
    void return_void();
    void unhandled_exception();
  };
};
