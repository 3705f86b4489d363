#include "demo/list/list_text.h"

#include <algorithm>

namespace triptych::list {

namespace {

constexpr std::string_view kUrlWords[] = {"url",     "uri",       "link",   "href",
                                          "src",     "image",     "img",    "photo",
                                          "picture", "thumbnail", "avatar", "address"};

}  // namespace

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks[] = {" ",      "\t",     "\n",     "\f",
                                          "\x1a",   "\u00a0", "\u200b", "\u200e",
                                          "\u200f", "\u202f", "\u3000", "\ufeff"};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : kBlanks) {
      while (text.starts_with(blank)) text.remove_prefix(blank.size());
      while (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

bool isComment(std::string_view line) {
  return line.starts_with('#') || line.starts_with("// ") || line.starts_with("```");
}

bool looksLikeUrl(std::string_view cell) {
  if (!contains(cell.substr(0, 256), "/") && !cell.starts_with("data:")) return false;
  const std::string start = lowerCase(cell.substr(0, 256));
  for (const std::string_view prefix : {"http://", "https://", "data:image/", "data:;", "//"}) {
    if (start.starts_with(prefix)) return true;
  }
  // "example.com/a.png": a host whose last label is letters, and then a path.
  const std::size_t slash = start.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-");
  if (slash == std::string::npos || start[slash] != '/') return false;
  const std::size_t dot = start.rfind('.', slash);
  return dot != std::string::npos && dot > 0 && slash - dot > 2 && start[dot + 1] >= 'a';
}

bool startsWithHost(std::string_view cell) {
  const std::string start = lowerCase(cell.substr(0, 256));
  if (start.starts_with("http:") || start.starts_with("https:")) return true;
  std::string_view host = std::string_view(start).substr(0, start.find_first_of("/\\?#"));
  if (host.find_first_of(" ,;|\"'(<=") != std::string_view::npos) return false;
  // A name by itself is more likely a file's, a field's or an address for mail.
  if (host.size() == start.size() && !contains(host, ":")) return false;
  host.remove_prefix(host.rfind('@') + 1);
  if (host.starts_with('[')) return contains(host, ":") && contains(host, "]");
  if (const std::size_t colon = host.find(':'); colon != std::string_view::npos) {
    if (host.find_first_not_of("0123456789", colon + 1) != std::string_view::npos) return false;
    host = host.substr(0, colon);
  }
  const auto dots = std::ranges::count(host, '.');
  if (host.find_first_not_of("0123456789.") == std::string_view::npos) return dots == 3;
  const std::string_view last = host.substr(host.rfind('.') + 1);
  return host == "localhost" ||
         (dots > 0 && last.size() > 1 && static_cast<unsigned char>(last.front()) >= 'a');
}

bool namesAnImageFile(std::string_view url) {
  if (url.starts_with("data:image/")) return true;
  url = url.substr(0, url.find_first_of("?#"));
  const std::size_t dot = url.rfind('.');
  if (dot == std::string_view::npos) return false;
  const std::string extension = lowerCase(url.substr(dot + 1, 5));
  constexpr std::string_view kExtensions[] = {"jpg", "jpeg", "png",  "apng", "gif",  "webp", "avif",
                                              "bmp", "ico",  "svg",  "svgz", "heic", "heif", "jxl",
                                              "tif", "tiff", "jfif", "dng",  "cr2",  "cr3",  "nef",
                                              "arw", "raf",  "orf",  "rw2"};
  return std::ranges::find(kExtensions, extension) != std::end(kExtensions);
}

bool suggestsUrls(std::string_view name) {
  const std::string lower = lowerCase(name);
  if (lower.size() > 40 || lower.find_first_of("/:") != std::string::npos) return false;

  // A whole word or an ending, as in "imageUrl", and a plural of either.
  return std::ranges::any_of(kUrlWords, [&](std::string_view word) {
    const std::size_t at = lower.rfind(word);
    if (at == std::string::npos) return false;
    const std::string_view rest = std::string_view(lower).substr(at + word.size());
    return rest.empty() || rest == "s" || rest.front() < 'a';
  });
}

bool suggestsImages(std::string_view name) {
  constexpr std::string_view kWords[] = {"image", "img", "photo", "picture", "thumb", "avatar"};
  return std::ranges::any_of(
      kWords, [lower = lowerCase(name)](auto word) { return contains(lower, word); });
}

bool meansUrls(std::string_view name) {
  std::string rest = lowerCase(name);
  for (const std::string_view word : kUrlWords) {
    if (const std::size_t at = rest.find(word); at != std::string::npos)
      rest.erase(at, word.size());
  }
  return rest.size() < name.size() && rest.find_first_not_of(" _-s") == std::string::npos;
}

}  // namespace triptych::list
