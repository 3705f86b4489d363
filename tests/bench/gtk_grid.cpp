// bench_gtk_grid FOLDER: the grid of `demo/run gtk`, beside one made of libsoup and GdkPixbuf.

#include <libsoup/soup.h>

#include "demo/gtk/grid.h"
#include "tests/bench/forked_server.h"
#include "tests/bench/measure.h"
#include "tests/bench/web_photos.h"
#include "triptych/gtk.h"

namespace triptych::test {
namespace {

constexpr int kCellSide = 128;
constexpr int kGridItems = 10'000;

/// The peer. It decodes at the size shown, on GIO's threads, cancels what a cell no longer wants,
/// and has a disk cache and as many connections as we have.
class SoupGrid {
 public:
  enum class Start { WhenBound, WhenMapped };

  SoupGrid(Start start, const fs::path& cacheFolder)
      : start_(start),
        session_(soup_session_new_with_options("max-conns-per-host", 6, "proxy-resolver", nullptr,
                                               nullptr)) {
    g_autoptr(SoupCache) cache = soup_cache_new(cacheFolder.c_str(), SOUP_CACHE_SINGLE_USER);
    soup_cache_set_max_size(cache, 250 << 20);
    soup_session_add_feature(session_, SOUP_SESSION_FEATURE(cache));
  }

  GtkListItemFactory* newFactory() {
    GtkListItemFactory* factory = gtk_signal_list_item_factory_new();
    g_signal_connect_swapped(factory, "setup", G_CALLBACK(setUp), this);
    g_signal_connect_swapped(factory, "bind", G_CALLBACK(bind), this);
    g_signal_connect_swapped(factory, "unbind", G_CALLBACK(unbind), this);
    return factory;
  }

 private:
  struct Cell {
    SoupSession* session;
    GtkPicture* picture;
    std::string url{};
    GCancellable* cancellable = nullptr;
  };

  static Cell& cellOf(GtkListItem* item) {
    return *static_cast<Cell*>(g_object_get_data(G_OBJECT(item), "cell"));
  }

  static void setUp(SoupGrid* self, GtkListItem* item) {
    GtkWidget* picture = gtk_picture_new();
    gtk_widget_set_size_request(picture, kCellSide, kCellSide);
    gtk_picture_set_content_fit(GTK_PICTURE(picture), GTK_CONTENT_FIT_COVER);
    gtk_list_item_set_child(item, picture);
    Cell& cell = self->cells_.emplace_back(Cell{self->session_, GTK_PICTURE(picture)});
    g_object_set_data(G_OBJECT(item), "cell", &cell);
    if (self->start_ == Start::WhenBound) return;
    g_signal_connect_swapped(picture, "map", G_CALLBACK(fetch), &cell);
    g_signal_connect_swapped(picture, "unmap", G_CALLBACK(cancel), &cell);
  }

  static void bind(SoupGrid* self, GtkListItem* item) {
    Cell& cell = cellOf(item);
    cell.url = gtk_string_object_get_string(GTK_STRING_OBJECT(gtk_list_item_get_item(item)));
    if (self->start_ == Start::WhenBound || gtk_widget_get_mapped(GTK_WIDGET(cell.picture)))
      fetch(&cell);
  }

  static void unbind(SoupGrid* /*self*/, GtkListItem* item) {
    cancel(&cellOf(item));
    gtk_picture_set_paintable(cellOf(item).picture, nullptr);
  }

  static void cancel(Cell* cell) {
    if (cell->cancellable != nullptr) g_cancellable_cancel(cell->cancellable);
    g_clear_object(&cell->cancellable);
  }

  static void fetch(Cell* cell) {
    if (cell->cancellable != nullptr || gtk_picture_get_paintable(cell->picture) != nullptr) return;
    cell->cancellable = g_cancellable_new();
    g_autoptr(SoupMessage) message = soup_message_new(SOUP_METHOD_GET, cell->url.c_str());
    soup_session_send_and_read_async(cell->session, message, G_PRIORITY_DEFAULT, cell->cancellable,
                                     onFetched, cell);
  }

  static void onFetched(GObject* session, GAsyncResult* result, gpointer data) {
    auto* cell = static_cast<Cell*>(data);
    GBytes* body = soup_session_send_and_read_finish(SOUP_SESSION(session), result, nullptr);
    if (body == nullptr) return;
    g_autoptr(GTask) task = g_task_new(nullptr, cell->cancellable, onDecoded, cell);
    g_task_set_task_data(task, body, reinterpret_cast<GDestroyNotify>(g_bytes_unref));
    g_task_run_in_thread(task, decodeBody);
  }

  static void coverCell(GdkPixbufLoader* loader, int width, int height) {
    const int shorter = std::min(width, height);
    gdk_pixbuf_loader_set_size(loader, width * kCellSide / shorter, height * kCellSide / shorter);
  }

  static void decodeBody(GTask* task, gpointer /*source*/, gpointer body, GCancellable* /*stop*/) {
    if (g_task_return_error_if_cancelled(task)) return;
    g_autoptr(GdkPixbufLoader) loader = gdk_pixbuf_loader_new();
    g_signal_connect(loader, "size-prepared", G_CALLBACK(coverCell), nullptr);
    gdk_pixbuf_loader_write_bytes(loader, static_cast<GBytes*>(body), nullptr);
    gdk_pixbuf_loader_close(loader, nullptr);
    g_task_return_pointer(task, gdk_texture_new_for_pixbuf(gdk_pixbuf_loader_get_pixbuf(loader)),
                          g_object_unref);
  }

  static void onDecoded(GObject* /*source*/, GAsyncResult* result, gpointer cell) {
    g_autoptr(GdkPaintable) texture =
        GDK_PAINTABLE(g_task_propagate_pointer(G_TASK(result), nullptr));
    if (texture != nullptr) gtk_picture_set_paintable(static_cast<Cell*>(cell)->picture, texture);
  }

  Start start_;
  SoupSession* session_;
  std::list<Cell> cells_;
};

class GridWindow {
 public:
  GridWindow(const ForkedServer& server, GtkListItemFactory* factory) {
    GtkStringList* urls = gtk_string_list_new(nullptr);
    for (int index = 0; index < kGridItems; ++index)
      gtk_string_list_append(urls, server.url(concat('/', index)).c_str());
    window_ = grid::newWindow(urls, factory);
    grid_ = gtk_scrolled_window_get_child(GTK_SCROLLED_WINDOW(gtk_window_get_child(window_)));
    gtk_window_present(window_);
  }

  /// Moves a like share of the way in each frame.
  void flingTo(double share, int frames) {
    GtkAdjustment* scroll = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(grid_));
    const double from = gtk_adjustment_get_value(scroll);
    const double to = share * gtk_adjustment_get_upper(scroll);
    for (int frame = 1; frame <= frames; ++frame) {
      gtk_adjustment_set_value(scroll, from + (to - from) * frame / frames);
      if (frame < frames) paint();
    }
  }

  /// Until every cell in sight has been painted with its picture.
  double secondsUntilFull() {
    return wallSeconds([&] {
      paint();
      if (isFull()) return;
      while (!isFull()) g_main_context_iteration(nullptr, TRUE);
      paint();
    });
  }

 private:
  void paint() {
    GdkFrameClock* clock = gtk_widget_get_frame_clock(GTK_WIDGET(window_));
    bool isPainted = false;
    const auto note = +[](bool* flag) { *flag = true; };
    const gulong handler =
        g_signal_connect_swapped(clock, "after-paint", G_CALLBACK(note), &isPainted);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_PAINT);
    while (!std::exchange(isPainted, false)) g_main_context_iteration(nullptr, TRUE);
    g_signal_handler_disconnect(clock, handler);
  }

  bool isFull() const {
    int inSight = 0;
    for (GtkWidget* row = gtk_widget_get_first_child(grid_); row != nullptr;
         row = gtk_widget_get_next_sibling(row)) {
      GtkWidget* cell = gtk_widget_get_first_child(row);
      graphene_rect_t bounds;
      if (!gtk_widget_get_mapped(row) || !gtk_widget_compute_bounds(cell, grid_, &bounds) ||
          bounds.origin.y + bounds.size.height <= 0 ||
          bounds.origin.y >= static_cast<float>(gtk_widget_get_height(grid_)))
        continue;
      ++inSight;
      if (GTK_IS_PICTURE(cell)
              ? gtk_picture_get_paintable(GTK_PICTURE(cell)) == nullptr
              : triptych_gtk_view_get_status(TRIPTYCH_GTK_VIEW(cell)) != TRIPTYCH_GTK_STATUS_READY)
        return false;
    }
    return inSight >= 45;
  }

  GtkWindow* window_;
  GtkWidget* grid_;
};

/// In a process of its own. Prints the seconds for each stage, and the peak memory.
void runContender(std::string_view name, const fs::path& photoFolder, const fs::path& cache) {
  std::vector<std::string> photos;
  for (const std::string& file : filesIn(photoFolder))
    photos.push_back(readFile(photoFolder / file));
  // libsoup takes an answer with no date for stale.
  g_autoptr(GDateTime) now = g_date_time_new_now_utc();
  g_autofree char* date = soup_date_time_to_string(now, SOUP_DATE_HTTP);
  const std::string headers = concat("Cache-Control: max-age=3600\r\nDate: ", date, "\r\n");
  const ForkedServer server([&](const Conversation& talk) {
    const std::string& photo = photos[std::stoul(talk.target.substr(1)) % photos.size()];
    if (!talk.stall(50ms)) talk.respond(200, photo, headers);
  });
  photos = {};
  gtk_init();
  triptych_gtk_init();
  std::optional<SoupGrid> peer;
  if (name == "triptych") {
    triptych_gtk_set_default_loader(TRIPTYCH_GTK_LOADER(
        g_object_new(TRIPTYCH_GTK_TYPE_LOADER, "cache-directory", cache.c_str(), "proxy-resolver",
                     g_simple_proxy_resolver_new(nullptr, nullptr), nullptr)));
  } else {
    peer.emplace(name == "bound" ? SoupGrid::Start::WhenBound : SoupGrid::Start::WhenMapped, cache);
  }
  GridWindow window(server, peer ? peer->newFactory() : grid::newFactory());
  const double first = window.secondsUntilFull();
  window.flingTo(0.9, 90);
  const double flung = window.secondsUntilFull();
  window.flingTo(0, 90);
  const double back = window.secondsUntilFull();
  std::printf("%f %f %f %f\n", first, flung, back, ownStatus("VmHWM") / 1024);
  std::fflush(stdout);
  std::_Exit(0);
}

void benchmarkGrids(const std::string& program, const fs::path& folder) {
  const ScratchDirectory photos;
  std::size_t count = 0, bytes = 0;
  for (const std::string& photo : webSizedPhotos(folder, 600)) {
    writeFile(photos.path() / concat(count++), photo);
    bytes += photo.size();
  }
  std::printf("%zu photos, of %zu kB on average\n", count, bytes / count / 1000);

  const std::pair<const char*, const char*> contenders[] = {
      {"triptych", "`TriptychGtkPicture`"},
      {"mapped", "libsoup and GdkPixbuf, starting when mapped"},
      {"bound", "libsoup and GdkPixbuf, starting when bound"}};
  std::vector<double> samples[3][4];
  for (int round = 0; round < 3; ++round) {
    for (int at = 0; at < 3; ++at) {
      const ScratchDirectory cache;
      std::istringstream figures(
          succeeded(run({program, contenders[at].first, photos.path(), cache.path()})).out);
      for (std::vector<double>& column : samples[at]) figures >> column.emplace_back();
    }
  }
  printHeading(
      {"A grid of 10,000", "First screen", "After a fling", "After a fling back", "Peak memory"});
  for (int at = 0; at < 3; ++at) {
    printRow({contenders[at].second, ms(median(samples[at][0])), ms(median(samples[at][1])),
              ms(median(samples[at][2])), fixed(median(samples[at][3]), 0) + " MiB"});
  }
}

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  using namespace triptych::test;
  return runBenchmark([&] {
    if (argc == 2) return benchmarkGrids(argv[0], argv[1]);
    if (argc != 4) throw std::runtime_error("give a folder of photos");
    runContender(argv[1], argv[2], argv[3]);
  });
}
