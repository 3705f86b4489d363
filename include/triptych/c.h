/* Triptych's C API: images from memory, disk or the network, for C99 and for any language that can
 * call C. Link triptych::c, or pkg-config's triptych-c. docs/c.md is the guide.
 *
 *     triptych_loader* loader = triptych_loader_new(NULL);
 *     triptych_request* request = triptych_request_new("https://example.com/a.jpg");
 *     triptych_request_set_size(request, 256, 256);
 *     triptych_image* image = triptych_get(loader, request);
 *     if (image == NULL) puts(triptych_error_message(triptych_last_error()));
 *
 * Errors. A call that fails returns NULL, 0 or a code, changes nothing, and leaves the cause in
 * triptych_last_error(). So does one that is given NULL, a handle of another type or a number out
 * of range.
 *
 * Ownership. You free what a function with "new" in its name returns, and unref the images that are
 * said to be yours. Freeing NULL does nothing. Handles may be freed in any order. Strings and bytes
 * that you pass in are copied.
 *
 * Threads. Loaders, queues and images are thread-safe. Options and requests may be read by several
 * threads while none changes them. Other handles are for one thread at a time.
 *
 * Text is UTF-8. Outside Windows, a path may be any bytes.
 *
 * The ABI is kept for good: later versions only add functions and constants. */
#ifndef TRIPTYCH_C_H
#define TRIPTYCH_C_H

#include <stddef.h>
#include <stdint.h>

#if !defined(_WIN32)
#define TRIPTYCH_C_API __attribute__((visibility("default")))
#elif defined(TRIPTYCH_BUILDING_C)
#define TRIPTYCH_C_API __declspec(dllexport)
#else
#define TRIPTYCH_C_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif
/* NOLINTBEGIN(readability-identifier-naming, modernize-use-using) */

typedef struct triptych_error triptych_error;
typedef struct triptych_options triptych_options;
typedef struct triptych_loader triptych_loader;
typedef struct triptych_request triptych_request;
typedef struct triptych_image triptych_image;
typedef struct triptych_queue triptych_queue;
typedef struct triptych_player triptych_player;
typedef struct triptych_poller triptych_poller;

/* Frees the `data` of a callback. Wherever one is taken it may be NULL. Otherwise it is called
 * exactly once, after the last use of `data`, even if the call that took it fails. */
typedef void (*triptych_release_fn)(void* data);

/* The version of the library that is loaded, as "major.minor.patch". */
TRIPTYCH_C_API const char* triptych_version(void);

/* ---- Errors ---- */

/* The kind of an error. Later versions may add kinds. */
typedef int triptych_code;
enum {
  TRIPTYCH_PENDING = -1, /* Only from triptych_poll. */
  TRIPTYCH_OK = 0,
  TRIPTYCH_ERROR_INVALID_ARGUMENT = 1,
  TRIPTYCH_ERROR_INVALID_URL = 2, /* The URL or a header is malformed, or the scheme unknown. */
  TRIPTYCH_ERROR_NETWORK = 3,     /* The host was not found, or the connection failed. */
  TRIPTYCH_ERROR_TIMEOUT = 4,
  TRIPTYCH_ERROR_TLS = 5,
  TRIPTYCH_ERROR_HTTP = 6,        /* See triptych_error_http_status. */
  TRIPTYCH_ERROR_UNSUPPORTED = 7, /* Not a format that this build decodes. */
  TRIPTYCH_ERROR_CORRUPT = 8,
  TRIPTYCH_ERROR_TOO_LARGE = 9,   /* A limit was exceeded, or memory ran out. */
  TRIPTYCH_ERROR_NOT_CACHED = 10, /* Under TRIPTYCH_POLICY_CACHE_ONLY. */
  TRIPTYCH_ERROR_BLOCKED = 11,    /* A guard refused the address, the redirect or the call. */
  TRIPTYCH_ERROR_IO = 12,
  TRIPTYCH_ERROR_CANCELLED = 13
};

/* Why this thread's latest failed call failed. Never NULL. The next failure overwrites it. */
TRIPTYCH_C_API const triptych_error* triptych_last_error(void);
TRIPTYCH_C_API triptych_code triptych_error_code(const triptych_error* error);
/* 0 unless a server answered. */
TRIPTYCH_C_API int triptych_error_http_status(const triptych_error* error);
/* For people: the cause and the URL, without credentials. Never NULL, and always valid UTF-8. It
 * lasts as long as the error. */
TRIPTYCH_C_API const char* triptych_error_message(const triptych_error* error);

/* ---- The loader ---- */

typedef int triptych_option;
enum {
  /* Strings. */
  /* Such as "org.example.Viewer". It gives the program a cache directory of its own. */
  TRIPTYCH_OPTION_APP_NAME = 1,
  /* Default: "triptych" in the user's cache folder. Processes may share it. */
  TRIPTYCH_OPTION_CACHE_DIRECTORY = 2,
  TRIPTYCH_OPTION_USER_AGENT = 3,
  /* Such as "http://user:password@proxy:3128", or "" for none. Default: the environment's. */
  TRIPTYCH_OPTION_PROXY = 4,
  /* A file of PEM certificates, trusted in place of the system's. */
  TRIPTYCH_OPTION_CA_FILE = 5,
  /* A PEM or PKCS #12 file; its key's file, if that is apart; and the key's password. */
  TRIPTYCH_OPTION_CLIENT_CERTIFICATE = 6,
  TRIPTYCH_OPTION_CLIENT_KEY = 7,
  TRIPTYCH_OPTION_CLIENT_KEY_PASSWORD = 8,

  /* Numbers. */
  TRIPTYCH_OPTION_DISK_CACHE_BYTES = 101,   /* Default: 250 MiB. 0 turns the disk tier off. */
  TRIPTYCH_OPTION_MEMORY_CACHE_BYTES = 102, /* Default: an eighth of memory, up to 512 MiB. */
  TRIPTYCH_OPTION_MAX_BODY_BYTES = 103,     /* Default: 100 MiB. */
  TRIPTYCH_OPTION_MAX_PIXELS = 104,         /* Default: 256 million. */
  TRIPTYCH_OPTION_DECODE_THREADS = 105,     /* Default: one for each processor. */
  TRIPTYCH_OPTION_MAX_DOWNLOADS = 106,      /* In flight at once. Default: 32. */
  TRIPTYCH_OPTION_MAX_RETRIES = 107,        /* Default: 2. */
  TRIPTYCH_OPTION_CONNECT_TIMEOUT_MS = 108, /* Default: 10 seconds. */
  TRIPTYCH_OPTION_STALL_TIMEOUT_MS = 109,   /* The longest silence. Default: 30 seconds. */
  TRIPTYCH_OPTION_TOTAL_TIMEOUT_MS = 110,   /* For one download. Default: 5 minutes. */
  /* 1 refuses loopback and private addresses: for servers that load strangers' URLs. Default: 0. */
  TRIPTYCH_OPTION_BLOCK_PRIVATE_ADDRESSES = 111,
  /* 1 shows videos and songs, by handing their bytes to FFmpeg. Default: 0. */
  TRIPTYCH_OPTION_MEDIA = 112
};

/* Chooses the proxy for `url`. Write it into `proxy` as for TRIPTYCH_OPTION_PROXY, in at most
 * `capacity` bytes with its terminator, and return 1. Return 0 to leave it to the environment, or
 * -1 to fail the load. It is called on the loader's threads, several at once, and may block. */
typedef int (*triptych_proxy_fn)(void* data, const char* url, char* proxy, size_t capacity);

TRIPTYCH_C_API triptych_options* triptych_options_new(void);
TRIPTYCH_C_API void triptych_options_free(triptych_options* options);
TRIPTYCH_C_API triptych_code triptych_options_set_string(triptych_options* options,
                                                         triptych_option option, const char* value);
TRIPTYCH_C_API triptych_code triptych_options_set_number(triptych_options* options,
                                                         triptych_option option, int64_t value);
/* Used unless TRIPTYCH_OPTION_PROXY is set. `data` is released, on any thread, once these options
 * and the loaders made from them have no more use for it. */
TRIPTYCH_C_API triptych_code triptych_options_set_proxy_callback(triptych_options* options,
                                                                 triptych_proxy_fn callback,
                                                                 void* data,
                                                                 triptych_release_fn release);

/* Make one, and share it. `options` may be NULL, for the defaults, and may be freed afterwards. */
TRIPTYCH_C_API triptych_loader* triptych_loader_new(const triptych_options* options);
/* Cancels its loads, and waits for running callbacks and pending writes. A callback may call it.
 * No other thread may be in a call on the loader, except from one of its callbacks. */
TRIPTYCH_C_API void triptych_loader_free(triptych_loader* loader);

/* ---- Requests ---- */

typedef int triptych_fit;
enum {
  TRIPTYCH_FIT_CONTAIN = 0, /* Inside the box, keeping its shape. Only a drawing is enlarged. */
  TRIPTYCH_FIT_COVER = 1,   /* Exactly the box: scaled to cover it, and cut. */
  TRIPTYCH_FIT_FILL = 2     /* Exactly the box: stretched. */
};

/* The order of a pixel's four bytes in memory, and whether colour is multiplied by alpha. */
typedef int triptych_pixel_format;
enum {
  TRIPTYCH_PIXELS_RGBA = 0,
  TRIPTYCH_PIXELS_BGRA = 1,
  TRIPTYCH_PIXELS_RGBA_PREMULTIPLIED = 2,
  TRIPTYCH_PIXELS_BGRA_PREMULTIPLIED = 3
};

typedef int triptych_cache_policy;
enum {
  TRIPTYCH_POLICY_DEFAULT = 0,            /* Follows the server's rules, as a browser does. */
  TRIPTYCH_POLICY_REVALIDATE = 1,         /* Asks the server even about a fresh copy. */
  TRIPTYCH_POLICY_RELOAD = 2,             /* Downloads again. */
  TRIPTYCH_POLICY_CACHE_ONLY = 3,         /* Never uses the network. A stale copy will do. */
  TRIPTYCH_POLICY_IGNORE_SERVER_RULES = 4 /* Keeps every image, and any copy will do. */
};

typedef int triptych_priority;
enum {
  TRIPTYCH_PRIORITY_PREFETCH = 0,
  TRIPTYCH_PRIORITY_LOW = 1,
  TRIPTYCH_PRIORITY_NORMAL = 2,
  TRIPTYCH_PRIORITY_HIGH = 3
};

/* An http, https or data URL. It never names a file, so a stranger's string is safe here. A
 * malformed one fails the load. A load copies its request, so you may free or change it at once. */
TRIPTYCH_C_API triptych_request* triptych_request_new(const char* url);
TRIPTYCH_C_API triptych_request* triptych_request_new_file(const char* path);
TRIPTYCH_C_API triptych_request* triptych_request_new_bytes(const void* bytes, size_t size);
TRIPTYCH_C_API triptych_request* triptych_request_new_copy(const triptych_request* request);
TRIPTYCH_C_API void triptych_request_free(triptych_request* request);

/* The box to fit, in pixels. A side of 0 has no limit, and the image then keeps its shape.
 * Default: the image's own size. */
TRIPTYCH_C_API triptych_code triptych_request_set_size(triptych_request* request, int width,
                                                       int height);
/* Default: TRIPTYCH_FIT_CONTAIN. */
TRIPTYCH_C_API triptych_code triptych_request_set_fit(triptych_request* request, triptych_fit fit);
/* Default: TRIPTYCH_PIXELS_RGBA. */
TRIPTYCH_C_API triptych_code triptych_request_set_pixel_format(triptych_request* request,
                                                               triptych_pixel_format format);
/* Replaces any header of that name. A credential never follows a redirect to another origin. */
TRIPTYCH_C_API triptych_code triptych_request_set_header(triptych_request* request,
                                                         const char* name, const char* value);
/* Identifies the image in place of its URL and credentials: for signed URLs and tokens that change.
 * Everyone who gives the same key shares the image. The key is written to disk. */
TRIPTYCH_C_API triptych_code triptych_request_set_cache_key(triptych_request* request,
                                                            const char* key);
TRIPTYCH_C_API triptych_code triptych_request_set_cache_policy(triptych_request* request,
                                                               triptych_cache_policy policy);
/* Default: TRIPTYCH_PRIORITY_NORMAL. */
TRIPTYCH_C_API triptych_code triptych_request_set_priority(triptych_request* request,
                                                           triptych_priority priority);
/* Of a video, the frame that is on screen at this time. Default: its cover or its first frame. */
TRIPTYCH_C_API triptych_code triptych_request_set_frame_ms(triptych_request* request, int64_t time);

/* ---- Images ---- */

/* Images are immutable, and counted. Their pixels are the memory tier's own, and are not copied.
 * triptych_image_ref returns its argument. */
TRIPTYCH_C_API triptych_image* triptych_image_ref(triptych_image* image);
TRIPTYCH_C_API void triptych_image_unref(triptych_image* image);

TRIPTYCH_C_API int triptych_image_width(const triptych_image* image);
TRIPTYCH_C_API int triptych_image_height(const triptych_image* image);
/* The bytes from one row to the next. */
TRIPTYCH_C_API size_t triptych_image_stride(const triptych_image* image);
/* 8-bit sRGB, upright, top row first; of an animation, the first frame. They last as it does. */
TRIPTYCH_C_API const uint8_t* triptych_image_pixels(const triptych_image* image);
/* What the file was, such as "jpeg". Valid while the image is. */
TRIPTYCH_C_API const char* triptych_image_file_format(const triptych_image* image);

enum {
  TRIPTYCH_SOURCE_MEMORY = 0,
  TRIPTYCH_SOURCE_DISK = 1,
  TRIPTYCH_SOURCE_NETWORK = 2,
  TRIPTYCH_SOURCE_REVALIDATED = 3, /* From a cache, after the server confirmed it. */
  TRIPTYCH_SOURCE_LOCAL = 4        /* A file, bytes or a data URL. */
};

typedef int triptych_info;
enum {
  TRIPTYCH_INFO_PIXEL_FORMAT = 1,
  TRIPTYCH_INFO_ORIGINAL_WIDTH = 2,
  TRIPTYCH_INFO_ORIGINAL_HEIGHT = 3,
  TRIPTYCH_INFO_SOURCE = 4,      /* One of TRIPTYCH_SOURCE_. */
  TRIPTYCH_INFO_IS_STALE = 5,    /* 1 if it has expired and the server has not confirmed it. */
  TRIPTYCH_INFO_IS_SCALABLE = 6, /* 1 for a drawing, such as SVG. */
  TRIPTYCH_INFO_FRAME_COUNT = 7, /* 1 for a still image. */
  TRIPTYCH_INFO_LOOP_COUNT = 8,  /* How often it plays; 0 is for ever. */
  TRIPTYCH_INFO_DURATION_MS = 9  /* Of a video or a song that says, or else 0. */
};
/* -1 if it fails. */
TRIPTYCH_C_API int64_t triptych_image_info(const triptych_image* image, triptych_info info);

/* Decodes on this thread, with no loader. The bytes decide the format. The size is as in a request,
 * so with both sides 0 the image has its own. The image is yours. */
TRIPTYCH_C_API triptych_image* triptych_decode(const void* bytes, size_t size, int width,
                                               int height, triptych_fit fit,
                                               triptych_pixel_format format);

/* ---- Loading ---- */

/* A queue keeps callbacks until a main loop asks for them. `wake` may be NULL. It is called on any
 * thread when a callback arrives in the empty queue, and should do no more than wake the loop. */
typedef void (*triptych_wake_fn)(void* data);
TRIPTYCH_C_API triptych_queue* triptych_queue_new(triptych_wake_fn wake, void* data,
                                                  triptych_release_fn release);
/* Runs the callbacks that are waiting, on this thread. It waits for nothing. */
TRIPTYCH_C_API triptych_code triptych_queue_drain(triptych_queue* queue);
/* Cancels the loads that use it. `wake` is not called once this has returned. */
TRIPTYCH_C_API void triptych_queue_free(triptych_queue* queue);

/* Names a load. Never 0, and never used again, so it is harmless once the load has ended. */
typedef uint64_t triptych_id;

/* Gets an image or an error, and NULL for the other. Both last until it returns: ref the image to
 * keep it. It runs under no lock and may call any function here, but must not longjmp or throw. */
typedef void (*triptych_load_fn)(void* data, triptych_image* image, const triptych_error* error);

/* Starts a load, and does no disk, network or decode work on this thread. The callback runs once,
 * unless the load is cancelled: in triptych_queue_drain, or on a thread of the loader's if `queue`
 * is NULL. An image that is in memory is delivered before this returns, if there is no queue or
 * this is the thread that drained it last, or at first the one that made it.
 *
 * `data` is released right after the callback, or by whatever cancels the load. If this returns 0,
 * there is no callback, and `data` has been released. */
TRIPTYCH_C_API triptych_id triptych_load(triptych_loader* loader, const triptych_request* request,
                                         triptych_queue* queue, triptych_load_fn callback,
                                         void* data, triptych_release_fn release);

/* Waits for the image, which is yours. It goes ahead of every priority. */
TRIPTYCH_C_API triptych_image* triptych_get(triptych_loader* loader,
                                            const triptych_request* request);

enum { TRIPTYCH_TIER_DISK = 1, TRIPTYCH_TIER_MEMORY = 2 };

/* As triptych_load, but it only warms the disk tier, or with TRIPTYCH_TIER_MEMORY both tiers, at
 * the lowest priority. A later load joins its work. `callback` may be NULL, and gets no image. */
TRIPTYCH_C_API triptych_id triptych_prefetch(triptych_loader* loader,
                                             const triptych_request* request, int tier,
                                             triptych_queue* queue, triptych_load_fn callback,
                                             void* data, triptych_release_fn release);

/* Ends a load without its callback. Returns 1 if it did, and 0 if the load had already ended. A
 * callback that is running on another thread is waited for, so hold no lock that it takes. */
TRIPTYCH_C_API int triptych_cancel(triptych_loader* loader, triptych_id load);
/* Takes effect in whichever of the loader's stages the load is waiting. */
TRIPTYCH_C_API triptych_code triptych_set_priority(triptych_loader* loader, triptych_id load,
                                                   triptych_priority priority);

/* Removes the request's URL, or its cache key, from every tier and at every size. Loads that are
 * under way then keep nothing. It waits for the disk. */
TRIPTYCH_C_API triptych_code triptych_evict(triptych_loader* loader,
                                            const triptych_request* request);
/* Empties TRIPTYCH_TIER_DISK, TRIPTYCH_TIER_MEMORY, or both joined by |. It waits for the disk. */
TRIPTYCH_C_API triptych_code triptych_clear(triptych_loader* loader, int tiers);

/* ---- Animation ---- */

/* Plays an image for one view, with frames that the loader's threads make ahead. One that is not
 * asked does no work. A still image is its own only frame. Without its loader, it stands still. */
TRIPTYCH_C_API triptych_player* triptych_player_new(triptych_loader* loader,
                                                    const triptych_image* image);
TRIPTYCH_C_API void triptych_player_free(triptych_player* player);
/* What to show now. It never decodes or waits. The pointer is the same as last time unless the
 * picture has changed, and lasts until the next call. `wait` may be NULL. It gets the milliseconds
 * until you should ask again, or -1 if the picture will change no more. */
TRIPTYCH_C_API triptych_image* triptych_player_frame(triptych_player* player, int* wait);

/* Decodes one frame on this thread, counting from 0; in order is quickest. The frame is yours.
 * `delay` may be NULL. It gets the milliseconds for which the frame shows, or 0 for a still. */
TRIPTYCH_C_API triptych_image* triptych_image_decode_frame(triptych_image* image, int index,
                                                           int* delay);

/* ---- Polling, for immediate-mode interfaces ---- */

/* Once its loader has been freed, it can only be freed. */
TRIPTYCH_C_API triptych_poller* triptych_poller_new(triptych_loader* loader);
/* Cancels what is pending. */
TRIPTYCH_C_API void triptych_poller_free(triptych_poller* poller);
/* Ask for what is on screen, in every frame. The first poll starts a load, and later ones look it
 * up. Returns TRIPTYCH_OK, TRIPTYCH_PENDING or an error. `*image` gets what to draw: the image, a
 * preview, or NULL. It lasts until the frame ends. Ref it, and a later frame gives the same pointer
 * for as long as there is nothing new to draw. */
TRIPTYCH_C_API triptych_code triptych_poll(triptych_poller* poller, const triptych_request* request,
                                           triptych_image** image);
/* Cancels and forgets what this frame did not ask for, and takes in what has arrived. */
TRIPTYCH_C_API triptych_code triptych_poller_end_frame(triptych_poller* poller);

/* NOLINTEND(readability-identifier-naming, modernize-use-using) */
#ifdef __cplusplus
}
#endif

#endif
