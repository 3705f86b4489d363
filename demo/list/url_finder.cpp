#include "demo/list/url_finder.h"

#include <algorithm>

#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr std::string_view kSpaces = " \t\n";
constexpr std::string_view kSeparators = ",;|";

bool isOneOf(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

bool startsWithScheme(std::string_view text) {
  if (text.empty() || !isOneOf(text.front(), "hHdD")) return false;
  const std::string start = lowerCase(text.substr(0, 11));
  return start.starts_with("http://") || start.starts_with("https://") || start == "data:image/" ||
         start.starts_with("data:;");
}

/// Within reason, so that the work stays in proportion to the text.
std::string_view firstWord(std::string_view text, std::string_view ends) {
  text = text.substr(0, 2048);
  return text.substr(0, text.find_first_of(ends));
}

// Among other text, "and/or" or "Node.js/React" must not pass for a URL without a scheme.
bool startsUrl(std::string_view rest) {
  return startsWithScheme(rest) ||
         (looksLikeUrl(rest) && namesAnImageFile(firstWord(rest, " \t\n,;|\"')>")));
}

std::string_view hostOf(std::string_view url) {
  const std::size_t scheme = url.substr(0, 8).find("//");
  return firstWord(url.substr(scheme == std::string_view::npos ? 0 : scheme + 2), "/");
}

/// Whether the separator between `url` and `rest` ends the one, or is a part of it.
bool endsAtSeparator(std::string_view url, std::string_view rest) {
  if (url.starts_with("data:")) return startsWithScheme(rest);
  if (url.size() > 8192) return false;
  const bool isImage = namesAnImageFile(url);
  if (!startsUrl(rest)) {
    return isImage && !contains(url, "?") &&
           firstWord(rest, kSpaces).find_first_of("=/") == std::string_view::npos;
  }
  // A resizing service's options can stand before the URL that it fetches, as in "/w_9,http://".
  const bool endsInOption =
      url.substr(url.rfind('/') + 1).find_first_of("_=") != std::string_view::npos;
  return isImage || !endsInOption || hostOf(url) == hostOf(rest);
}

/// The length of the URL that `text` starts with. `before` is what stood before it, if anything.
std::size_t lengthOfUrl(std::string_view text, char before) {
  int brackets = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (isOneOf(letter, kSpaces) ||
        (isOneOf(letter, kSeparators) && endsAtSeparator(text.substr(0, at), text.substr(at + 1))))
      return at;
    if (before == '\0') continue;
    brackets += isOneOf(letter, "([") ? 1 : isOneOf(letter, ")]") ? -1 : 0;
    if (brackets < 0 || isOneOf(letter, "\"<>") || (letter == '\'' && before == '\'')) return at;
  }
  return text.size();
}

// A browser takes spaces in a URL, and people leave them in.
std::size_t lengthWithSpaces(std::string_view text, std::size_t length, bool startsCell) {
  if (namesAnImageFile(text.substr(0, length))) return length;
  std::size_t end = length;
  for (int words = 0; words < 12 && end < text.size() && text[end] == ' '; ++words) {
    const std::string_view word = firstWord(text.substr(end + 1), " \t\n,;|\"<>");
    if (contains(word, "://")) return length;
    end += 1 + word.size();
    if (namesAnImageFile(text.substr(0, end)) && !word.starts_with('(')) return end;
    if (word.ends_with(')') && namesAnImageFile(text.substr(0, end - 1)) && !word.starts_with('('))
      return end - 1;
  }
  const std::string_view rest = text.substr(length, end - length);
  const bool goesOn = contains(text.substr(0, length), "?") || contains(rest, "/");
  return startsCell && end == text.size() && goesOn && !contains(rest, "(") ? end : length;
}

std::string replaced(std::string_view text, std::string_view from, char to) {
  std::string result;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)) += to;
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

}  // namespace

std::vector<std::string> findUrls(std::string_view text) {
  const std::string unescaped = contains(text, ":\\/\\/") ? replaced(text, "\\/", '/') : "";
  if (!unescaped.empty()) text = unescaped;
  // Its payload may hold anything.
  if (text.starts_with("data:") && !contains(text.substr(0, 100), ";base64,") &&
      contains(text.substr(0, 100), ","))
    return {std::string(text)};

  std::vector<std::string> urls;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char before = at == 0 ? '\0' : text[at - 1];
    const std::string_view rest = text.substr(at);
    const bool startsHere = at == 0 ? looksLikeUrl(rest) && !rest.starts_with("// ")
                            : isOneOf(before, " \t\n,;|\"'(<[") ? startsUrl(rest)
                                                                : startsWithScheme(rest);
    if (!startsHere) continue;
    const std::size_t length = lengthWithSpaces(rest, lengthOfUrl(rest, before), at == 0);
    std::string_view url = rest.substr(0, length);
    const bool isQuoted = isOneOf(before, "\"'");
    if (!isQuoted)
      url = url.substr(0, url.find_last_not_of(length == text.size() ? ",;|\"" : ",;|\".:!?") + 1);
    const bool isInMarkup = isQuoted && at > 1 && text[at - 2] == '=';
    urls.push_back(isInMarkup ? replaced(url, "&amp;", '&') : std::string(url));
    at += length;
  }
  return urls;
}

bool isFailedUrl(std::string_view text) {
  if (contains(text, ":/") || text.starts_with("data:") || text.starts_with("www.") ||
      namesAnImageFile(text))
    return true;
  const bool isOneWord = text.find_first_of(kSpaces) == std::string_view::npos;
  return isOneWord && (text.starts_with('/') ||
                       (contains(text, "/") && text.find_first_of(".:") != std::string_view::npos));
}

std::string suspicionAbout(std::string_view url) {
  if (url.starts_with("data:")) return "";
  if (contains(url, "&amp;") || contains(url, "&#38;"))
    return "the URL has an ampersand that is escaped for HTML; replace each &amp; with &";
  if (contains(url, "\\u0026")) return "the URL is escaped for JSON; replace each \\u0026 with &";
  if (url.ends_with("...") || url.ends_with("…"))
    return "the URL looks as if it was shortened for display";
  if (contains(url, "Ã") || contains(url, "â€"))
    return "the URL looks like UTF-8 that was once read as Windows-1252";
  if (contains(url, "%2520")) return "the URL looks percent-encoded twice";
  if (const std::vector<std::string> found = findUrls(url);
      found.size() == 1 && found.front() != url)
    return "all of it was taken for the URL; put any other text in a column of its own";
  return "";
}

}  // namespace triptych::list
