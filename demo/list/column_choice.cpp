#include "demo/list/column_choice.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

std::string nameOf(const std::vector<std::string>& names, std::size_t column) {
  return column < names.size() ? names[column] : "";
}

template <class Test>
Columns where(Columns columns, Test test) {
  std::erase_if(columns, [&](std::size_t column) { return !test(column); });
  return columns;
}

Columns allOf(std::size_t width) {
  Columns all(width);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// In how many of the sample's rows a column has each.
struct Yield {
  std::size_t urls = 0, images = 0, bareUrls = 0;
};

std::vector<Yield> yieldsOf(const std::deque<Row>& sample, std::size_t width) {
  std::vector<Yield> yields(width);
  for (const Row& row : sample) {
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::vector<std::string> urls = findUrls(row.cells[column]);
      yields[column].urls += urls.empty() ? 0 : 1;
      yields[column].images += std::ranges::any_of(urls, namesAnImageFile) ? 1 : 0;
      yields[column].bareUrls += looksLikeUrl(row.cells[column]) ? 1 : 0;
    }
  }
  return yields;
}

/// "url" is as often a page's, and a thumbnail or an avatar is seldom what is wanted.
bool outranksUrl(const std::string& name) {
  const std::string lower = lowerCase(name);
  return (suggestsImages(name) || contains(lower, "download")) && !contains(lower, "thumb") &&
         !contains(lower, "avatar");
}

}  // namespace

std::string describeColumns(const Columns& columns, const std::vector<std::string>& names) {
  constexpr std::size_t kMostNamed = 12;
  std::string text;
  for (const std::size_t column : std::span(columns).first(std::min(columns.size(), kMostNamed))) {
    const std::string name = nameOf(names, column);
    text.append(text.empty() ? "" : ", ")
        .append(name.empty() ? "column " + std::to_string(column + 1) : '"' + name + '"');
  }
  return columns.size() > kMostNamed ? text + " and more" : text;
}

std::optional<std::size_t> lookUpColumn(const std::vector<std::string>& names,
                                        const std::string& asked, const std::string& option) {
  const Columns all = allOf(names.size());
  const Columns named = where(all, [&](std::size_t column) {
    return lowerCase(nameOf(names, column)) == lowerCase(trimmed(asked));
  });
  if (named.size() == 1) return named.front();
  if (named.size() > 1)
    throw ListError("several columns are named \"" + asked + "\"; give " + option + " a number");
  std::size_t number = 0;
  const char* end = asked.data() + asked.size();
  if (std::from_chars(asked.data(), end, number).ptr == end && number >= 1 && number <= all.size())
    return number - 1;
  return std::nullopt;
}

std::size_t findColumn(const std::vector<std::string>& names, const std::string& asked,
                       const std::string& option) {
  if (const std::optional<std::size_t> column = lookUpColumn(names, asked, option)) return *column;
  throw ListError(option + ": there is no column \"" + asked + "\"; the list has " +
                  describeColumns(allOf(names.size()), names));
}

std::size_t chooseColumn(const std::vector<std::string>& names, const std::deque<Row>& sample) {
  if (names.size() == 1) return 0;
  const Columns all = allOf(names.size());
  const std::vector<Yield> yields = yieldsOf(sample, names.size());
  const auto isNamed = [&](std::size_t column) { return suggestsUrls(names[column]); };
  // A stray link among the captions does not make them a rival, even if most rows have no image.
  const std::size_t mostBare = std::ranges::max(yields, {}, &Yield::bareUrls).bareUrls;
  const std::size_t most =
      mostBare > 0 ? mostBare : std::ranges::max(yields, {}, &Yield::urls).urls;
  Columns candidates = where(all, [&](std::size_t column) {
    const std::size_t urls = yields[column].urls;
    return most == 0 ? isNamed(column) : urls > 0 && (isNamed(column) || 2 * urls >= most);
  });
  const auto narrow = [&](auto test) {
    if (Columns fewer = where(candidates, test); !fewer.empty()) candidates = std::move(fewer);
  };
  const auto isBare = [&](std::size_t column) {
    return 2 * yields[column].bareUrls > yields[column].urls;
  };
  // A description may show pictures of its own.
  if (std::ranges::any_of(candidates, isNamed))
    narrow([&](std::size_t column) { return isNamed(column) || isBare(column); });
  if (std::ranges::any_of(candidates,
                          [&](std::size_t column) { return outranksUrl(names[column]); })) {
    narrow([&](std::size_t column) {
      return lowerCase(names[column]) != "url" || 2 * yields[column].images > yields[column].urls;
    });
  }
  narrow([&](std::size_t column) { return yields[column].images > 0; });
  narrow([&](std::size_t column) { return lowerCase(names[column]) == "url"; });
  narrow(isBare);
  narrow([&](std::size_t column) {
    return suggestsImages(names[column]) || outranksUrl(names[column]);
  });
  narrow([&](std::size_t column) {
    return std::ranges::all_of(candidates, [&](std::size_t other) {
      return other == column || yields[column].urls > 2 * yields[other].urls;
    });
  });
  narrow([&](std::size_t column) { return outranksUrl(names[column]); });
  if (candidates.size() == 1) return candidates.front();
  if (candidates.empty())
    throw ListError("no column holds URLs; choose among " + describeColumns(all, names) +
                    " with --column");
  throw ListError("several columns hold URLs: " + describeColumns(candidates, names) +
                  "; choose with --column, which can be repeated");
}

}  // namespace triptych::list
