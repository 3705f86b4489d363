import java.io.File;
import java.io.FileInputStream;
import java.net.Proxy;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.Cache;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okio.ByteString;

/** CACHE CERTIFICATE URL...: prints where OkHttp got each URL from, and the MD5 of its body. */
public class OkHttpClientMain {
  public static void main(String[] arguments) throws Exception {
    KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
    trusted.load(null);
    trusted.setCertificateEntry(
        "test",
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new FileInputStream(arguments[1])));
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(trusted);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(null, trust.getTrustManagers(), null);

    try (Cache cache = new Cache(new File(arguments[0]), 10 << 20)) {
      OkHttpClient client =
          new OkHttpClient.Builder()
              .cache(cache)
              .proxy(Proxy.NO_PROXY)
              .sslSocketFactory(
                  tls.getSocketFactory(), (X509TrustManager) trust.getTrustManagers()[0])
              .build();
      for (int i = 2; i < arguments.length; i++) {
        Request request = new Request.Builder().url(arguments[i]).build();
        try (Response response = client.newCall(request).execute()) {
          String source =
              response.networkResponse() == null
                  ? "disk"
                  : response.cacheResponse() == null ? "network" : "revalidated";
          System.out.println(source + " " + ByteString.of(response.body().bytes()).md5().hex());
        }
      }
    }
    System.exit(0); // An idle HTTP/2 connection would keep the process alive.
  }
}
