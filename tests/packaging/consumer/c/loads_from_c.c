#include <stdio.h>
#include <triptych/c.h>

int main(int argc, char** argv) {
  triptych_options* options = triptych_options_new();
  triptych_options_set_number(options, TRIPTYCH_OPTION_DISK_CACHE_BYTES, 0);
  triptych_options_set_string(options, TRIPTYCH_OPTION_PROXY, "");
  triptych_loader* loader = triptych_loader_new(options);
  triptych_request* request = triptych_request_new(argv[argc - 1]);
  triptych_request_set_size(request, 32, 32);
  printf("%d\n", triptych_image_height(triptych_get(loader, request)));
  triptych_loader_free(loader);
  return 0;
}
