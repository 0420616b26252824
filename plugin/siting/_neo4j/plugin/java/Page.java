package siting;

import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;

/**
 * Some rows of a result, which are unpacked one at a time.
 *
 * <p>The frame's message has the columns, the values of those first ones that are the same on every
 * row, and whether this page is the last. After it comes a list of the other values for each row.
 */
final class Page<T> {
  final boolean isLast;
  private final List<Field> fields = new ArrayList<>();
  private final List<?> shared;
  private final ByteBuffer rows;
  private final Class<T> type;
  private final Transaction transaction;

  Page(List<?> message, ByteBuffer rows, Class<T> type, Transaction transaction) {
    this.rows = rows;
    this.type = type;
    this.transaction = transaction;
    shared = (List<?>) message.get(2);
    isLast = (Boolean) message.get(3);
    try {
      for (Object column : (List<?>) message.get(1)) {
        fields.add(type.getField((String) column));
      }
    } catch (NoSuchFieldException error) {
      throw new SitingException("Python yields a column that the jar lacks. " + Python.REINSTALL);
    }
  }

  boolean hasNext() {
    return rows.hasRemaining();
  }

  T next() {
    List<Object> cells = new ArrayList<>(shared);
    cells.addAll((List<?>) Pack.read(rows, transaction));
    try {
      T row = type.getConstructor().newInstance();
      for (int at = 0; at < fields.size(); at++) {
        Field field = fields.get(at);
        field.set(row, field.getType() == Node.class ? node(cells.get(at)) : cells.get(at));
      }
      return row;
    } catch (ReflectiveOperationException error) {
      throw new SitingException("The jar is damaged. " + Python.REINSTALL);
    }
  }

  private Node node(Object elementId) {
    try {
      return transaction.getNodeByElementId((String) elementId);
    } catch (NotFoundException deleted) { // The query itself may do that, with an earlier row.
      return null;
    }
  }
}
