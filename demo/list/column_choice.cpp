#include "demo/list/column_choice.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

using Columns = std::vector<std::size_t>;

std::string nameOf(const std::vector<std::string>& names, std::size_t column) {
  return column < names.size() ? names[column] : "";
}

std::string describe(const Columns& columns, const std::vector<std::string>& names) {
  constexpr std::size_t kMostNamed = 12;
  std::string text;
  for (const std::size_t column : std::span(columns).first(std::min(columns.size(), kMostNamed))) {
    const std::string name = nameOf(names, column);
    text.append(text.empty() ? "" : ", ")
        .append(name.empty() ? "column " + std::to_string(column + 1) : '"' + name + '"');
  }
  return columns.size() > kMostNamed ? text + " and more" : text;
}

template <class Test>
Columns where(Columns columns, Test test) {
  std::erase_if(columns, [&](std::size_t column) { return !test(column); });
  return columns;
}

std::size_t askedColumn(const Columns& all, const std::vector<std::string>& names,
                        const std::string& asked) {
  const Columns named = where(all, [&](std::size_t column) {
    return lowerCase(nameOf(names, column)) == lowerCase(trimmed(asked));
  });
  if (named.size() == 1) return named.front();
  if (named.size() > 1)
    throw ListError("several columns are named \"" + asked + "\"; give --column a number");
  std::size_t number = 0;
  const char* end = asked.data() + asked.size();
  if (std::from_chars(asked.data(), end, number).ptr == end && number >= 1 && number <= all.size())
    return number - 1;
  throw ListError("--column: there is no column \"" + asked + "\"; the list has " +
                  describe(all, names));
}

}  // namespace

std::size_t chooseColumn(const std::vector<std::string>& names, const std::deque<Row>& sample,
                         const std::string& asked) {
  std::size_t width = std::max<std::size_t>(1, names.size());
  for (const Row& row : sample) width = std::max(width, row.cells.size());
  Columns all(width);
  std::iota(all.begin(), all.end(), 0);
  if (!asked.empty()) return askedColumn(all, names, asked);
  if (width == 1) return 0;

  const auto cellsThat = [&](std::size_t column, auto test) {
    return std::ranges::count_if(sample, [&](const Row& row) {
      return column < row.cells.size() && test(row.cells[column]);
    });
  };
  std::ptrdiff_t mostUrls = 0;
  for (const std::size_t column : all)
    mostUrls = std::max(mostUrls, cellsThat(column, looksLikeUrl));
  // A stray link among the captions does not make them a rival.
  Columns candidates = where(all, [&](std::size_t column) {
    const std::ptrdiff_t urls = cellsThat(column, looksLikeUrl);
    const bool named = suggestsUrls(nameOf(names, column));
    return mostUrls == 0 ? named : urls > 0 && (named || 2 * urls >= mostUrls);
  });
  const auto narrow = [&](auto test) {
    if (Columns fewer = where(candidates, test); !fewer.empty()) candidates = std::move(fewer);
  };
  narrow([&](std::size_t column) { return cellsThat(column, namesAnImageFile) > 0; });
  narrow([&](std::size_t column) { return lowerCase(nameOf(names, column)) == "url"; });
  if (candidates.size() == 1) return candidates.front();
  if (candidates.empty())
    throw ListError("no column holds URLs; choose among " + describe(all, names) +
                    " with --column");
  throw ListError("several columns hold URLs: " + describe(candidates, names) +
                  "; choose one with --column");
}

}  // namespace triptych::list
