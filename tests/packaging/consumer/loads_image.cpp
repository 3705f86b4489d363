#include <triptych/triptych.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  triptych::ImageLoader loader({.diskCacheBytes = 0, .http = {.proxy = ""}});
  const auto image = loader.get(
      triptych::Request(argv[1]).size(32, 32).transform(triptych::Transformation::circle()));
  if (!image) {
    std::cerr << image.error().message << '\n';
    return 1;
  }
  std::cout << toString(image->source) << ' ' << image->bitmap->width() << '\n';
}
