package siting;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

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
  private static final byte[] HANG_UP = {};
  private static Python current;

  private final String program, greeting;
  private final Process process;
  private final long started = System.currentTimeMillis();
  private final AtomicInteger calls = new AtomicInteger();
  private final Map<Integer, Channel> channels = new ConcurrentHashMap<>();
  private final BlockingQueue<Map.Entry<Integer, byte[]>> outgoing = new LinkedBlockingQueue<>();
  private volatile boolean greeted;
  private volatile String lastWords = "", fate;

  static synchronized Channel open() {
    if (current == null || current.fate != null || !current.process.isAlive()) {
      current = new Python();
    }
    return current.new Channel();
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
        String code = " (exit code " + process.waitFor() + ")" + lastWords;
        fate = greeted
            ? "Python was stopped during the call" + code + ". The next call starts it again. If it"
                + " ran out of memory, siting.estimate says how much is needed."
            : program + " is not the neo4j-siting that this jar was built for" + code + ". "
                + REINSTALL;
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
      byte[] frame = new byte[input.readInt()];
      input.readFully(frame);
      if (channel != null) {
        channel.incoming.add(frame);
      }
    }
  }

  private void writeFrames() throws IOException, InterruptedException {
    try (DataOutputStream output = new DataOutputStream(process.getOutputStream())) {
      while (true) {
        Map.Entry<Integer, byte[]> frame = outgoing.take();
        output.writeInt(frame.getKey());
        output.writeInt(frame.getValue().length);
        output.write(frame.getValue());
        output.flush();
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

  private interface Work {
    void run() throws IOException, InterruptedException;
  }

  private static Thread inBackground(Work work) {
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
  final class Channel implements AutoCloseable {
    private final int number = calls.incrementAndGet();
    private final BlockingQueue<byte[]> incoming = new LinkedBlockingQueue<>();

    Channel() {
      channels.put(number, this);
    }

    void send(byte[] frame) {
      outgoing.add(Map.entry(number, frame));
    }

    byte[] receive(Runnable whileWaiting) {
      try {
        while (true) {
          whileWaiting.run();
          byte[] frame = incoming.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
          if (frame != null) {
            return frame;
          } else if (fate != null) {
            throw new SitingException(fate);
          } else if (!greeted && System.currentTimeMillis() - started > START_MILLIS) {
            process.toHandle().destroyForcibly();
          }
        }
      } catch (InterruptedException interrupt) {
        Thread.currentThread().interrupt();
        throw new SitingException("The call was interrupted.");
      }
    }

    @Override
    public void close() {
      channels.remove(number);
      send(HANG_UP);
    }
  }
}
