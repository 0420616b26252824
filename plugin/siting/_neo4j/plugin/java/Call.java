package siting;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintDefinition;
import org.neo4j.procedure.TerminationGuard;

/** One call: Python sends queries, which run here in the caller's transaction, and then rows. */
final class Call<T> {
  private static final long WATCH_MILLIS = 250;

  private final Transaction transaction;
  private final TerminationGuard guard;
  private final Class<T> rowType;
  private final Python.Channel channel = Python.open(this::checkNotTerminated);
  private final Pack out = new Pack(channel::send);
  private RuntimeException failure;
  private Page<T> page;

  Call(Transaction transaction, TerminationGuard guard, Class<T> rowType) {
    this.transaction = transaction;
    this.guard = guard;
    this.rowType = rowType;
  }

  /** All the work is done before this returns. Python keeps the rows until they are asked for. */
  Stream<T> run(String procedure, Map<String, Object> config) {
    try {
      send(Arrays.asList(procedure, config, Python.MOST_BYTES_HELD));
      page = nextPage();
    } catch (RuntimeException | Error error) {
      channel.close();
      throw error;
    }
    if (!page.isLast) {
      Python.inBackground(this::closeOnTermination);
    }
    return Stream.generate(this::nextRow).takeWhile(Objects::nonNull).onClose(channel::close);
  }

  private T nextRow() {
    while (!page.hasNext() && !page.isLast) {
      send("more");
      page = nextPage();
    }
    return page.hasNext() ? page.next() : null;
  }

  private Page<T> nextPage() {
    while (true) {
      ByteBuffer frame = channel.receive();
      List<?> message = (List<?>) Pack.read(frame, transaction);
      switch ((String) message.get(0)) {
        case "query" -> send(execute((String) message.get(1), message.get(2)));
        case "constraints" -> send(constraints());
        case "rows" -> {
          return new Page<>(message, frame, rowType, transaction);
        }
        // Neo4j's own error keeps its code, so that a driver knows to retry after a deadlock.
        case "rethrow" -> throw failure;
        default -> throw new SitingException((String) message.get(1));
      }
    }
  }

  private void send(Object value) {
    out.write(value);
    out.flush();
  }

  /** A failed query terminates the transaction too, but Python has more to say about that. */
  private void checkNotTerminated() {
    if (failure == null) {
      guard.check();
    }
  }

  /** Neo4j closes a terminated transaction's streams only when its client is next heard from. */
  private void closeOnTermination() throws InterruptedException {
    try {
      while (channel.isOpen()) {
        guard.check();
        Thread.sleep(WATCH_MILLIS);
      }
    } catch (RuntimeException terminated) {
      channel.close();
    }
  }

  /** Pass each row on as it comes, and return how the query ended. */
  @SuppressWarnings("unchecked")
  private Map<String, Object> execute(String text, Object parameters) {
    try (Result result = transaction.execute(text, (Map<String, Object>) parameters)) {
      List<String> columns = result.columns();
      result.forEachRemaining(row -> out.write(columns.stream().map(row::get).toList()));
      return Map.of("columns", columns, "type", result.getQueryExecutionType().queryType().name());
    } catch (RuntimeException error) {
      if (out.isCutShort()) {
        throw error;
      }
      failure = error;
      String code = error instanceof QueryExecutionException known
          ? known.getStatusCode()
          : error.getClass().getName();
      return Map.of("code", code, "message", "" + error.getMessage());
    }
  }

  /** Unlike a refused SHOW CONSTRAINTS, a refusal here does not end the transaction. */
  private List<String> constraints() {
    List<String> names = new ArrayList<>();
    try {
      for (ConstraintDefinition constraint : transaction.schema().getConstraints()) {
        names.add(constraint.getName());
      }
    } catch (RuntimeException refused) {
      names.clear();
    }
    return names;
  }
}
