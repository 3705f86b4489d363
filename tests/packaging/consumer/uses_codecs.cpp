#include <triptych/codec.h>

int main() {
  triptych::Bitmap bitmap({2, 2});
  std::ranges::fill(bitmap.pixels(), 255);
  return *triptych::decode(*triptych::encode(bitmap))->bitmap == bitmap ? 0 : 1;
}
