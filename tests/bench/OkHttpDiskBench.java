import java.io.File;
import java.io.IOException;
import java.util.Random;
import okhttp3.internal.cache.DiskLruCache;
import okhttp3.internal.io.FileSystem;
import okio.BufferedSink;
import okio.ByteString;
import okio.Okio;

/** DIRECTORY ENTRIES OPERATIONS: what disk.cpp measures, with OkHttp's DiskLruCache. */
public class OkHttpDiskBench {
  private static String keyOf(int number) {
    return ByteString.encodeUtf8(Integer.toString(number)).md5().hex();
  }

  private static void commit(DiskLruCache cache, String key) throws IOException {
    DiskLruCache.Editor editor = cache.edit(key);
    for (int index = 0; index < 2; index++) {
      try (BufferedSink sink = Okio.buffer(editor.newSink(index))) {
        sink.write(new byte[index == 0 ? 300 : 2000]);
      }
    }
    editor.commit();
  }

  private static String measure(File directory, int entries, int operations) throws IOException {
    String[] present = new String[operations];
    String[] fresh = new String[operations];
    Random random = new Random();
    for (int i = 0; i < operations; i++) {
      present[i] = keyOf(random.nextInt(entries));
      fresh[i] = keyOf(entries + i);
    }
    long start = System.nanoTime();
    try (DiskLruCache cache = DiskLruCache.create(FileSystem.SYSTEM, directory, 1, 2, 1L << 40)) {
      cache.initialize();
      long opened = System.nanoTime();
      for (String key : present) {
        try (DiskLruCache.Snapshot snapshot = cache.get(key)) {
          Okio.buffer(snapshot.getSource(1)).readByteArray();
        }
      }
      long read = System.nanoTime();
      for (String key : fresh) commit(cache, key);
      long committed = System.nanoTime();
      for (String key : fresh) cache.remove(key);
      double perOperation = 1e3 * operations;
      return (opened - start) / 1e6
          + " "
          + (read - opened) / perOperation
          + " "
          + (committed - read) / perOperation;
    }
  }

  public static void main(String[] arguments) throws IOException {
    File directory = new File(arguments[0]);
    int entries = Integer.parseInt(arguments[1]);
    int operations = Integer.parseInt(arguments[2]);
    measure(directory, entries, operations); // Warms the JIT compiler.
    System.out.println(measure(directory, entries, operations));
  }
}
