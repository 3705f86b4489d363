#pragma once

// What the examples in the docs take for granted. They are compiled, and never linked.

#include <nlohmann/json.hpp>

#include "triptych/triptych.h"

#if defined(QT_WIDGETS_LIB) && defined(QT_QUICK_LIB)
// No other Qt header, so that an example needs only those that it shows.
#include "triptych/qt.h"

extern QWidget* window;
extern QLabel* label;
extern QAbstractItemView* listView;
extern QTextEdit* textBrowser;
extern QQmlEngine engine;
#endif

using namespace triptych;

extern ImageLoader loader;
extern std::string url;
extern std::shared_ptr<Target> target;
extern Bytes pngBytes;
extern bool running;
extern std::string account;

struct SignIn {
  std::string token();
  void refresh();
};
extern SignIn signIn;

void show(const Bitmap& bitmap);
void report(const std::string& message);
void drawFrame();
void redrawIn(std::chrono::milliseconds wait);
unsigned uploadTexture(const Bitmap& bitmap);
void deleteTexture(unsigned texture);
void drawTexture(unsigned texture, Size size);

struct Task {
  struct promise_type {
    Task get_return_object();
    std::suspend_never initial_suspend();
    std::suspend_never final_suspend() noexcept;
    void return_void();
    void unhandled_exception();
  };
};
