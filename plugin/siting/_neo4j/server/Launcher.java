import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/**
 * Runs a main class until a file is deleted, and then exits through its shutdown hooks.
 *
 * <p>The arguments are the file, the class, and the class's own arguments.
 */
public final class Launcher {
  private static final long POLL_NANOS = 100_000_000;

  public static void main(String[] arguments) throws Throwable {
    Path file = Path.of(arguments[0]);
    Thread watcher = new Thread(() -> {
      while (!Files.notExists(file)) { // A disk that does not answer is no request to stop.
        LockSupport.parkNanos(POLL_NANOS);
      }
      System.exit(0);
    }, "siting-stop");
    watcher.setDaemon(true);
    watcher.start();

    MethodType main = MethodType.methodType(void.class, String[].class);
    MethodHandles.publicLookup()
        .findStatic(Class.forName(arguments[1]), "main", main)
        .invokeExact(Arrays.copyOfRange(arguments, 2, arguments.length));
  }
}
