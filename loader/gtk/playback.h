// Plays one animation. It goes on only for as long as each frame is drawn.
#pragma once

#include "loader/gtk/results.h"

typedef struct Playback Playback;

// `changed` is called whenever there is a new frame, and may free the playback.
Playback* playback_new(triptych_loader* loader, triptych_image* image, void (*changed)(void* data),
                       void* data);
void playback_free(Playback* self);

// NULL until the first frame has passed.
GdkTexture* playback_get_frame(const Playback* self);
// Asks for the next frame. It is taken in an update of `clock`, unless that is NULL.
void playback_continue(Playback* self, GdkFrameClock* clock);
void playback_pause(Playback* self);
