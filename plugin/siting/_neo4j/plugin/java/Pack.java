package siting;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;

/** Values as MessagePack. No library for it is promised to be on a server's class path. */
final class Pack {
  /** Extension types: a node by its element id, and any other rich value by its text. */
  private static final byte NODE = 1, OTHER = 2;

  private static final int FRAME_BYTES = 1 << 16;

  private final Consumer<byte[]> frames;
  private ByteBuffer out = ByteBuffer.allocate(1024);
  private boolean isWriting;

  /** Values leave in frames as they are packed, so that a large one is never held twice. */
  Pack(Consumer<byte[]> frames) {
    this.frames = frames;
  }

  void write(Object value) {
    isWriting = true;
    put(value);
    isWriting = false;
  }

  /** Whether a write failed part of the way through, so that nothing can follow it. */
  boolean isCutShort() {
    return isWriting;
  }

  void flush() {
    frames.accept(Arrays.copyOf(out.array(), out.position()));
    out.clear();
  }

  private void put(Object value) {
    if (value == null) {
      start(0xc0, 0);
    } else if (value instanceof Boolean flag) {
      start(flag ? 0xc3 : 0xc2, 0);
    } else if (value instanceof Double || value instanceof Float) {
      start(0xcb, 8).putDouble(((Number) value).doubleValue());
    } else if (value instanceof Number whole) {
      start(0xd3, 8).putLong(whole.longValue());
    } else if (value instanceof String || value instanceof Character) {
      byte[] text = value.toString().getBytes(UTF_8);
      start(0xdb, 4 + text.length).putInt(text.length).put(text);
    } else if (value instanceof Collection<?> items) {
      start(0xdd, 4).putInt(items.size());
      items.forEach(this::put);
    } else if (value.getClass().isArray()) {
      start(0xdd, 4).putInt(Array.getLength(value));
      for (int at = 0; at < Array.getLength(value); at++) {
        put(Array.get(value, at));
      }
    } else if (value instanceof Map<?, ?> map) {
      start(0xdf, 4).putInt(map.size());
      map.forEach((key, item) -> {
        put(key);
        put(item);
      });
    } else {
      String spelled = value instanceof Node node ? node.getElementId() : value.toString();
      byte[] text = spelled.getBytes(UTF_8);
      byte type = value instanceof Node ? NODE : OTHER;
      start(0xc9, 5 + text.length).putInt(text.length).put(type).put(text);
    }
  }

  /** Write a value's first byte, and make room for so many more. */
  private ByteBuffer start(int marker, int size) {
    if (out.position() >= FRAME_BYTES) {
      flush();
    }
    if (out.remaining() <= size) {
      out = ByteBuffer.allocate(2 * out.capacity() + size).put(out.flip());
    }
    return out.put((byte) marker);
  }

  /** The next value of a frame. */
  static Object read(ByteBuffer in, Transaction transaction) {
    int marker = in.get() & 0xff;
    if (marker < 0x80 || marker >= 0xe0) {
      return (long) (byte) marker;
    }
    return switch (marker < 0xa0 ? marker & 0xf0 : marker < 0xc0 ? 0xa0 : marker) {
      case 0xc0 -> null;
      case 0xc2, 0xc3 -> marker == 0xc3;
      case 0xcb -> in.getDouble();
      case 0xcc, 0xcd, 0xce, 0xcf -> unsigned(in, 1 << (marker - 0xcc));
      case 0xd0 -> (long) in.get();
      case 0xd1 -> (long) in.getShort();
      case 0xd2 -> (long) in.getInt();
      case 0xd3 -> in.getLong();
      case 0xa0 -> text(in, marker & 0x1f);
      case 0xd9, 0xda, 0xdb -> text(in, unsigned(in, 1 << (marker - 0xd9)));
      case 0x90 -> list(in, marker & 0xf, transaction);
      case 0xdc, 0xdd -> list(in, unsigned(in, 2 << (marker - 0xdc)), transaction);
      case 0x80 -> map(in, marker & 0xf, transaction);
      case 0xde, 0xdf -> map(in, unsigned(in, 2 << (marker - 0xde)), transaction);
      case 0xc7 -> { // Python sends back no extension but a node.
        long size = unsigned(in, 1);
        in.get();
        yield transaction.getNodeByElementId(text(in, size));
      }
      default -> throw new SitingException("Python sent an unknown value. " + Python.REINSTALL);
    };
  }

  private static long unsigned(ByteBuffer in, int bytes) {
    long value = 0;
    for (int at = 0; at < bytes; at++) {
      value = value << 8 | in.get() & 0xff;
    }
    return value;
  }

  private static String text(ByteBuffer in, long size) {
    byte[] bytes = new byte[(int) size];
    in.get(bytes);
    return new String(bytes, UTF_8);
  }

  private static List<Object> list(ByteBuffer in, long size, Transaction transaction) {
    List<Object> items = new ArrayList<>((int) size);
    while (items.size() < size) {
      items.add(read(in, transaction));
    }
    return items;
  }

  private static Map<String, Object> map(ByteBuffer in, long size, Transaction transaction) {
    Map<String, Object> map = new HashMap<>();
    for (long at = 0; at < size; at++) {
      // The maps of a long list have the same keys.
      map.put(((String) read(in, transaction)).intern(), read(in, transaction));
    }
    return map;
  }
}
