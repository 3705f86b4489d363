#include "loader/gtk/playback.h"

// It sleeps between frames, since a tick callback would keep the frame clock running at full rate.
struct Playback {
  triptych_player* player;
  void (*changed)(void* data);
  void* data;
  GdkTexture* frame;
  const uint8_t* pixels;  // Of what is shown.
  gint64 due;             // In monotonic time, or -1 at the end.
  guint timer;
  GdkFrameClock* clock;
  gulong update_handler;
};

static void take_next_frame(Playback* self) {
  g_autoptr(GdkFrameClock) clock = self->clock != NULL ? g_object_ref(self->clock) : NULL;
  playback_pause(self);
  int wait = -1;
  triptych_image* frame = triptych_player_frame(self->player, &wait);
  self->due = wait < 0 ? -1 : g_get_monotonic_time() + wait * G_TIME_SPAN_MILLISECOND;
  if (frame == NULL || triptych_image_pixels(frame) == self->pixels) {
    playback_continue(self, clock);
    return;
  }
  g_clear_object(&self->frame);
  self->frame = new_texture(frame);
  self->pixels = triptych_image_pixels(frame);
  self->changed(self->data);
}

static gboolean on_frame_due(gpointer data) {
  Playback* self = data;
  self->timer = 0;
  if (self->clock == NULL) {
    take_next_frame(self);
  } else {
    self->update_handler =
        g_signal_connect_swapped(self->clock, "update", G_CALLBACK(take_next_frame), self);
    gdk_frame_clock_request_phase(self->clock, GDK_FRAME_CLOCK_PHASE_UPDATE);
  }
  return G_SOURCE_REMOVE;
}

Playback* playback_new(triptych_loader* loader, triptych_image* image, void (*changed)(void* data),
                       void* data) {
  Playback* self = g_new(Playback, 1);
  *self = (Playback){.player = triptych_player_new(loader, image),
                     .changed = changed,
                     .data = data,
                     .pixels = triptych_image_pixels(image)};
  return self;
}

void playback_free(Playback* self) {
  playback_pause(self);
  triptych_player_free(self->player);
  g_clear_object(&self->frame);
  g_free(self);
}

GdkTexture* playback_get_frame(const Playback* self) { return self->frame; }

void playback_continue(Playback* self, GdkFrameClock* clock) {
  const gboolean is_waiting = self->timer != 0 || self->update_handler != 0;
  if (self->due < 0 || (is_waiting && clock == self->clock)) return;
  playback_pause(self);
  g_set_object(&self->clock, clock);
  const gint64 wait = (self->due - g_get_monotonic_time()) / G_TIME_SPAN_MILLISECOND + 1;
  self->timer = g_timeout_add((guint)MAX(wait, 1), on_frame_due, self);
}

void playback_pause(Playback* self) {
  g_clear_handle_id(&self->timer, g_source_remove);
  g_clear_signal_handler(&self->update_handler, self->clock);
  g_clear_object(&self->clock);
}
