package siting;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintDefinition;
import org.neo4j.procedure.TerminationGuard;

/** One call: Python sends queries, and they run here, in the caller's transaction. */
final class Call {
  private final Transaction transaction;
  private final TerminationGuard guard;
  private RuntimeException failure;

  Call(Transaction transaction, TerminationGuard guard) {
    this.transaction = transaction;
    this.guard = guard;
  }

  <T> Stream<T> run(String procedure, Map<String, Object> config, Class<T> row) {
    try (Python.Channel channel = Python.open()) {
      channel.send(Pack.write(Arrays.asList(procedure, config)));
      while (true) {
        byte[] frame = channel.receive(this::checkNotTerminated);
        List<?> message = (List<?>) Pack.read(frame, transaction);
        switch ((String) message.get(0)) {
          case "query" -> channel.send(execute((String) message.get(1), message.get(2)));
          case "constraints" -> channel.send(Pack.write(constraints()));
          case "rows" -> {
            return rows((List<?>) message.get(1), (List<?>) message.get(2), row).stream();
          }
          // Neo4j's own error keeps its code, so that a driver knows to retry after a deadlock.
          case "rethrow" -> throw failure;
          default -> throw new SitingException((String) message.get(1));
        }
      }
    }
  }

  /** A failed query terminates the transaction too, but Python has more to say about that. */
  private void checkNotTerminated() {
    if (failure == null) {
      guard.check();
    }
  }

  @SuppressWarnings("unchecked")
  private byte[] execute(String text, Object parameters) {
    try (Result result = transaction.execute(text, (Map<String, Object>) parameters)) {
      List<String> columns = result.columns();
      List<List<Object>> rows = new ArrayList<>();
      result.forEachRemaining(row -> rows.add(columns.stream().map(row::get).toList()));
      String type = result.getQueryExecutionType().queryType().name();
      return Pack.write(Map.of("columns", columns, "rows", rows, "type", type));
    } catch (RuntimeException error) {
      failure = error;
      String code = error instanceof QueryExecutionException known
          ? known.getStatusCode()
          : error.getClass().getName();
      return Pack.write(Map.of("code", code, "message", "" + error.getMessage()));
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

  private static <T> List<T> rows(List<?> columns, List<?> values, Class<T> type) {
    try {
      List<Field> fields = new ArrayList<>();
      for (Object column : columns) {
        fields.add(type.getField((String) column));
      }
      List<T> rows = new ArrayList<>();
      for (Object cells : values) {
        T row = type.getConstructor().newInstance();
        for (int at = 0; at < fields.size(); at++) {
          fields.get(at).set(row, ((List<?>) cells).get(at));
        }
        rows.add(row);
      }
      return rows;
    } catch (ReflectiveOperationException error) {
      throw new SitingException("Python yields a column that the jar lacks. " + Python.REINSTALL);
    }
  }
}
