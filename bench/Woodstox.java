import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLResolver;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamReader;

/**
 * The benchmark's read with Woodstox. Each line of input has the index of a file and a time in milliseconds, and is
 * answered with MB/s over that time, or for 0 with a digest of the strings.
 */
public class Woodstox {
  static final XMLInputFactory FACTORY = new com.ctc.wstx.stax.WstxInputFactory();
  static long length;
  static MessageDigest digest;

  public static void main(String[] args) throws Exception {
    // Like the other sides, it loads no external DTD, and passes over the entities that such a one may declare.
    XMLResolver nothing = (publicId, systemId, base, name) -> new ByteArrayInputStream(new byte[0]);
    FACTORY.setXMLResolver(nothing);
    FACTORY.setProperty(com.ctc.wstx.api.WstxInputProperties.P_UNDECLARED_ENTITY_RESOLVER, nothing);
    double seconds = Double.parseDouble(args[0]);
    byte[][] documents = new byte[args.length - 1][];
    for (int i = 0; i < documents.length; i++) documents[i] = Files.readAllBytes(Path.of(args[i + 1]));
    // The JVM takes longer to warm up than V8.
    for (int round = 0; round < 3; round++) for (byte[] bytes : documents) speed(bytes, 0.7 * seconds);
    System.out.println("ready");
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = requests.readLine()) != null; ) {
      String[] fields = line.split(" ");
      byte[] bytes = documents[Integer.parseInt(fields[0])];
      double duration = Double.parseDouble(fields[1]) / 1000;
      System.out.println(duration > 0 ? String.valueOf(speed(bytes, duration)) : digestOf(bytes));
    }
  }

  static String digestOf(byte[] bytes) throws Exception {
    digest = MessageDigest.getInstance("SHA-256");
    read(bytes);
    String hex = HexFormat.of().formatHex(digest.digest());
    digest = null;
    return hex;
  }

  static double speed(byte[] bytes, double seconds) throws Exception {
    long start = System.nanoTime();
    long calls = 0;
    for (; System.nanoTime() - start < seconds * 1e9; calls++) read(bytes);
    return 1e3 * calls * bytes.length / (System.nanoTime() - start);
  }

  static void read(byte[] bytes) throws Exception {
    XMLStreamReader reader = FACTORY.createXMLStreamReader(new ByteArrayInputStream(bytes));
    while (reader.hasNext()) {
      int type = reader.next();
      if (type == XMLStreamConstants.START_ELEMENT) {
        take(reader.getLocalName());
        for (int i = 0, count = reader.getAttributeCount(); i < count; i++) {
          take(reader.getAttributeLocalName(i));
          take(reader.getAttributeValue(i));
        }
      } else if (type == XMLStreamConstants.CHARACTERS || type == XMLStreamConstants.CDATA) {
        take(reader.getText());
      }
    }
    reader.close();
  }

  static void take(String text) {
    length += text.length();
    if (digest != null) digest.update(text.getBytes(StandardCharsets.UTF_8));
  }
}
