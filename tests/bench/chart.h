#pragma once

#include <string>
#include <vector>

#include "tests/bench/measure.h"

namespace triptych::test {

struct ChartGroup {
  std::string title;
  std::vector<std::pair<std::string, double>> milliseconds;  ///< Ours first.
};

/// Horizontal bars as SVG, each group on its own scale.
inline std::string drawChart(const std::vector<ChartGroup>& groups) {
  std::string shapes;
  int y = 8;
  for (const auto& [title, bars] : groups) {
    detail::append(shapes, "<text x='16' y='", y += 24, "' font-weight='bold'>", title,
                   "</text>\n");
    const double longest =
        std::ranges::max(bars, {}, &std::pair<std::string, double>::second).second;
    for (const auto& [name, time] : bars) {
      const auto width = static_cast<int>(1 + 480 * time / longest);
      y += 20;
      detail::append(shapes, "<text x='16' y='", y, "'>", name, "</text><rect x='96' y='", y - 12,
                     "' width='", width, "' height='15' fill='",
                     name == bars.front().first ? "#e8613c" : "#a8b0bd", "'/><text x='",
                     102 + width, "' y='", y, "'>", fixed(time, 0), " ms</text>\n");
    }
    y += 6;
  }
  return concat("<svg xmlns='http://www.w3.org/2000/svg' width='660' height='", y + 14,
                "' font-family='sans-serif' font-size='13'>\n", "<rect width='660' height='",
                y + 14, "' fill='white'/>\n", shapes, "</svg>\n");
}

}  // namespace triptych::test
