package siting;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The one Python process, which serves every call on a thread of its own.
 *
 * <p>With a pool, a transaction that holds a lock could wait for a process while every process
 * waits for that lock, and Neo4j would see no deadlock. Python ends when its input does, and so
 * with the server. A frame on the pipes is a call's number, a length and that many bytes.
 */
final class Python {
  static final String REINSTALL =
      "Run `siting plugin install` with a Python that has neo4j-siting, and restart Neo4j.";
  private static final long START_MILLIS = 120_000, POLL_MILLIS = 100;
  private static final byte[] HANG_UP = {}, TOO_LARGE = {};
  private static final int FRAMES_IN_FLIGHT = 4, ALWAYS_FITS = 1 << 20;

  /**
   * The lists in one row cannot come in pages, and unpacked they are up to 16 times their size. So
   * the frames that all calls hold are kept to what would fill half of the heap.
   */
  static final long MOST_BYTES_HELD = Runtime.getRuntime().maxMemory() / 32;

  private static Python current;

  private final String program, greeting;
  private final Process process;
  private final long started = System.currentTimeMillis();
  private final AtomicInteger calls = new AtomicInteger();
  private final Map<Integer, Channel> channels = new ConcurrentHashMap<>();
  private final BlockingQueue<Map.Entry<Channel, byte[]>> outgoing = new LinkedBlockingQueue<>();
  private final AtomicLong bytesHeld = new AtomicLong();
  private volatile boolean greeted;
  private volatile String lastWords = "", fate;

  /** While the channel waits, it runs `check`, which may throw to end the wait. */
  static synchronized Channel open(Runnable check) {
    if (current == null || current.fate != null || !current.process.isAlive()) {
      current = new Python();
    }
    return current.new Channel(check);
  }

  /** What to start is in the jar alone, so no caller has a say in it. */
  private Python() {
    List<String> lines;
    try (InputStream recorded = Python.class.getResourceAsStream("command.txt")) {
      lines = new String(recorded.readAllBytes(), UTF_8).lines().toList();
    } catch (IOException error) {
      throw new SitingException("The jar is damaged. " + REINSTALL);
    }
    greeting = lines.get(0);
    program = lines.get(1);
    try {
      process = new ProcessBuilder(lines.subList(1, lines.size())).start();
    } catch (IOException error) {
      throw new SitingException(
          "Python cannot be started: " + error.getMessage() + ". " + REINSTALL);
    }
    Thread complaints = inBackground(this::readComplaints);
    Thread writer = inBackground(this::writeFrames);
    inBackground(() -> {
      try {
        readFrames();
      } finally {
        process.toHandle().destroyForcibly();
        writer.interrupt();
        complaints.join(1000);
        String code = " (exit code " + process.waitFor() + ")";
        // What Python printed after its greeting may be about another caller's data.
        fate = greeted
            ? "Python was stopped during the call" + code + ". The next call starts it again. If it"
                + " ran out of memory, siting.estimate says how much is needed."
            : program + " is not the neo4j-siting that this jar was built for" + code + lastWords
                + ". " + REINSTALL;
      }
    });
  }

  private void readFrames() throws IOException {
    DataInputStream input = new DataInputStream(new BufferedInputStream(process.getInputStream()));
    StringBuilder line = new StringBuilder();
    while (!greeted) { // A site's start-up files may print something first.
      line.append((char) input.readUnsignedByte());
      if (line.charAt(line.length() - 1) == '\n') {
        greeted = line.toString().strip().equals(greeting);
        line.setLength(0);
      }
    }
    while (true) {
      Channel channel = channels.get(input.readInt());
      int length = input.readInt();
      if (channel != null && channel.hold(length)) {
        byte[] frame = new byte[length];
        input.readFully(frame);
        channel.incoming.add(frame);
      } else {
        discard(input, length);
      }
    }
  }

  /** A pipe cannot be skipped in. */
  private static void discard(DataInputStream input, int length) throws IOException {
    byte[] part = new byte[8192];
    for (int left = length; left > 0; left -= part.length) {
      input.readFully(part, 0, Math.min(left, part.length));
    }
  }

  private void writeFrames() throws IOException, InterruptedException {
    try (DataOutputStream output = new DataOutputStream(process.getOutputStream())) {
      while (true) {
        Map.Entry<Channel, byte[]> frame = outgoing.take();
        output.writeInt(frame.getKey().number);
        output.writeInt(frame.getValue().length);
        output.write(frame.getValue());
        output.flush();
        frame.getKey().room.release();
      }
    }
  }

  private void readComplaints() throws IOException {
    try (BufferedReader errors = process.errorReader(UTF_8)) {
      for (String line; (line = errors.readLine()) != null; ) {
        System.err.println("siting: " + line);
        lastWords = ": " + line;
      }
    }
  }

  interface Work {
    void run() throws IOException, InterruptedException;
  }

  static Thread inBackground(Work work) {
    Thread thread = new Thread(() -> {
      try {
        work.run();
      } catch (IOException | InterruptedException ended) {
        // The process is gone, which `fate` tells the callers.
      }
    }, "siting-python");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  /** One call's frames. Closing it stops whatever Python is still doing for the call. */
  final class Channel {
    private final int number = calls.incrementAndGet();
    private final BlockingQueue<byte[]> incoming = new LinkedBlockingQueue<>();
    private final Semaphore room = new Semaphore(FRAMES_IN_FLIGHT);
    private final Runnable check;
    private int held;

    Channel(Runnable check) {
      this.check = check;
      channels.put(number, this);
    }

    boolean isOpen() {
      return channels.containsKey(number);
    }

    void send(byte[] frame) {
      await(() -> room.tryAcquire(POLL_MILLIS, TimeUnit.MILLISECONDS) ? frame : null);
      synchronized (this) {
        if (isOpen()) { // Python would take a frame after the hang-up for a new call.
          outgoing.add(Map.entry(this, frame));
        }
      }
    }

    ByteBuffer receive() {
      byte[] frame = await(() -> incoming.poll(POLL_MILLIS, TimeUnit.MILLISECONDS));
      if (frame == TOO_LARGE) {
        throw new SitingException(
            "A list in this plan, such as that of its outliers, is too large for the server's heap."
                + " siting.stream yields a plan in pages, and `siting write` or a job works outside"
                + " the server. Or raise server.memory.heap.max_size.");
      }
      return ByteBuffer.wrap(frame);
    }

    synchronized void close() {
      if (channels.remove(number) != null) {
        bytesHeld.addAndGet(-held);
        incoming.clear();
        outgoing.add(Map.entry(this, HANG_UP));
      }
    }

    /** Whether to take in a frame of this length, which comes in place of the last. */
    private synchronized boolean hold(int length) {
      if (!isOpen()) {
        return false;
      } else if (length > ALWAYS_FITS && bytesHeld.get() - held + length > MOST_BYTES_HELD) {
        incoming.add(TOO_LARGE);
        return false;
      }
      bytesHeld.addAndGet(length - held);
      held = length;
      return true;
    }

    private byte[] await(Attempt attempt) {
      try {
        while (true) {
          check.run();
          byte[] frame = attempt.run();
          if (frame != null) {
            return frame;
          } else if (fate != null) {
            throw new SitingException(fate);
          } else if (!isOpen()) {
            throw new SitingException("The call's transaction has ended.");
          } else if (!greeted && System.currentTimeMillis() - started > START_MILLIS) {
            process.toHandle().destroyForcibly();
          }
        }
      } catch (InterruptedException interrupt) {
        Thread.currentThread().interrupt();
        throw new SitingException("The call was interrupted.");
      }
    }
  }

  private interface Attempt {
    byte[] run() throws InterruptedException;
  }
}
