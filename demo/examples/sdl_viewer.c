// sdl-viewer URL...: shows up to twelve images in a window, with the C API and SDL 2.
//
//     cc sdl_viewer.c $(pkg-config --cflags --libs triptych-c sdl2)

#include <SDL.h>
#include <stdio.h>
#include <triptych/c.h>

enum { COLUMNS = 4, ROWS = 3, SIDE = 200 };

typedef struct {
  SDL_Renderer* renderer;
  SDL_Texture* texture;
} Cell;

// On one of the loader's threads.
static void wake_up(void* data) {
  SDL_Event event = {.user = {.type = SDL_USEREVENT, .data1 = data}};
  SDL_PushEvent(&event);
}

// On the main thread, inside triptych_queue_drain.
static void on_loaded(void* data, triptych_image* image, const triptych_error* error) {
  Cell* cell = data;
  if (image == NULL) {
    fprintf(stderr, "%s\n", triptych_error_message(error));
    return;
  }
  cell->texture =
      SDL_CreateTexture(cell->renderer, SDL_PIXELFORMAT_RGBA32, SDL_TEXTUREACCESS_STATIC,
                        triptych_image_width(image), triptych_image_height(image));
  SDL_UpdateTexture(cell->texture, NULL, triptych_image_pixels(image),
                    (int)triptych_image_stride(image));
  SDL_SetTextureBlendMode(cell->texture, SDL_BLENDMODE_BLEND);
}

int main(int argc, char** argv) {
  const int count = argc - 1;
  if (count < 1 || count > COLUMNS * ROWS) {
    fprintf(stderr, "Give from 1 to %d URLs.\n", COLUMNS * ROWS);
    return 2;
  }
  SDL_Window* window = NULL;
  SDL_Renderer* renderer = NULL;
  if (SDL_Init(SDL_INIT_VIDEO) != 0 ||
      SDL_CreateWindowAndRenderer(COLUMNS * SIDE, ROWS * SIDE, 0, &window, &renderer) != 0) {
    fprintf(stderr, "%s\n", SDL_GetError());
    return 1;
  }

  triptych_loader* loader = triptych_loader_new(NULL);
  triptych_queue* queue = triptych_queue_new(wake_up, NULL, NULL);
  Cell cells[COLUMNS * ROWS];
  for (int at = 0; at < count; ++at) {
    cells[at] = (Cell){renderer, NULL};
    triptych_request* request = triptych_request_new(argv[at + 1]);
    triptych_request_set_size(request, SIDE, SIDE);
    triptych_request_set_fit(request, TRIPTYCH_FIT_COVER);
    if (triptych_load(loader, request, queue, on_loaded, &cells[at], NULL) == 0)
      fprintf(stderr, "%s\n", triptych_error_message(triptych_last_error()));
    triptych_request_free(request);
  }

  for (SDL_Event event; SDL_WaitEvent(&event) && event.type != SDL_QUIT;) {
    triptych_queue_drain(queue);
    SDL_RenderClear(renderer);
    for (int at = 0; at < count; ++at) {
      const SDL_Rect place = {at % COLUMNS * SIDE, at / COLUMNS * SIDE, SIDE, SIDE};
      if (cells[at].texture != NULL) SDL_RenderCopy(renderer, cells[at].texture, NULL, &place);
    }
    SDL_RenderPresent(renderer);
  }

  triptych_queue_free(queue);
  triptych_loader_free(loader);
  SDL_DestroyRenderer(renderer);
  SDL_DestroyWindow(window);
  SDL_Quit();
  return 0;
}
