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
extern QNetworkAccessManager& manager;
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

struct HttpClient {
  void get(const std::string& url, const Headers& headers, std::stop_token stop,
           std::function<void(int, Headers)> onHead, std::function<void(ByteView)> onData,
           std::function<void(bool)> onEnd);
};
extern HttpClient client;
Bytes askForAvatar(const std::string& url, Size size);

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
