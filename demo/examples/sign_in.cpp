// sign-in URL ACCOUNT TOKEN...: loads a private picture while signed in, and again afterwards.
//
// Each further token stands for one that your sign-in service would give when the last has expired.

#include <triptych/triptych.h>

#include <deque>
#include <iostream>
#include <mutex>

namespace {

/// The loader uses it from several threads.
class Session {
 public:
  void signIn(std::string account, std::deque<std::string> tokens) {
    const std::lock_guard lock(mutex_);
    account_ = std::move(account);
    tokens_ = std::move(tokens);
  }
  void signOut() { signIn("", {}); }

  /// The cache goes by the account, so a new token does not make it download everything again.
  void authorize(triptych::Request& request) {
    const std::lock_guard lock(mutex_);
    if (account_.empty()) return;
    request.token(account_, [this, account = account_](std::string_view refused, std::stop_token) {
      return headerFor(account, refused);
    });
  }

 private:
  triptych::Result<std::string> headerFor(const std::string& account, std::string_view refused) {
    const std::lock_guard lock(mutex_);
    if (account != account_) return triptych::Error{triptych::ErrorKind::Blocked, "signed out"};
    // Several loads may be refused at once. Only the first has to refresh the token.
    if (refused == "Bearer " + tokens_.front() && tokens_.size() > 1) tokens_.pop_front();
    return "Bearer " + tokens_.front();
  }

  std::mutex mutex_;
  std::string account_;
  std::deque<std::string> tokens_;
};

void report(const char* when, const triptych::Result<triptych::Image>& image) {
  std::cout << when << ": " << (image ? toString(image->source) : image.error().message) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  const std::string url = argc > 3 ? triptych::Request(argv[1]).getUrl() : "";
  if (!url.starts_with("http")) {
    std::cerr << "Usage: sign-in URL ACCOUNT TOKEN...\n";
    return 2;
  }
  // Such as "https://api.example.com/". With the last slash, no other host's URL begins so.
  const std::string origin = url.substr(0, url.find('/', url.find("//") + 2) + 1);

  Session session;
  triptych::LoaderOptions options;
  options.appName = "org.example.SignIn";
  options.onRequest = [&](triptych::Request& request) {
    if (request.getUrl().starts_with(origin)) session.authorize(request);
  };
  triptych::ImageLoader loader(options);

  session.signIn(argv[2], {argv + 3, argv + argc});
  report("Signed in", loader.get(url));
  report("Once more", loader.get(url));

  session.signOut();
  if (const auto cleared = loader.cache().clear(); !cleared) {
    std::cerr << cleared.error().message << '\n';
    return 1;
  }
  report("Signed out", loader.get(url));
  return 0;
}
