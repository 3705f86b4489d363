#pragma once

#include <string>
#include <string_view>

// What the text of a list looks like.
namespace triptych::list {

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string lowerCase(std::string_view text);

/// Without white space at its ends, including the invisible kinds that come along with pasting.
std::string_view trimmed(std::string_view text);

/// "# ...", "// ..." or a Markdown fence.
bool isComment(std::string_view line);

bool looksLikeUrl(std::string_view cell);

/// The rarer beginnings of a URL, such as "10.0.0.7:8080/", "bücher.de?" and "http:/". Prose has
/// them too, so they count only where a URL is expected.
bool startsWithHost(std::string_view cell);
/// Whether a URL's path ends in an image format's extension.
bool namesAnImageFile(std::string_view url);

/// Whether a column of this name would hold URLs, as "Image URL" or "link" would.
bool suggestsUrls(std::string_view name);

/// The same for images, which "link" does not suggest.
bool suggestsImages(std::string_view name);

/// Whether the name says URLs and nothing else, which "not a URL" does not.
bool meansUrls(std::string_view name);

}  // namespace triptych::list
