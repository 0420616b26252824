package siting;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** The signatures that Neo4j needs. All the work is done by the Python package. */
public class Procedures {
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "siting.stream", mode = Mode.READ)
  @Description("Choose sites, and yield a row for each assignment. Nothing is changed.")
  public Stream<Trip> stream(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return new Call<>(transaction, guard, Trip.class).run("stream", config);
  }

  @Procedure(name = "siting.stats", mode = Mode.READ)
  @Description("Choose sites, and yield one row that sums up the plan. Nothing is changed.")
  public Stream<Stats> stats(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return new Call<>(transaction, guard, Stats.class).run("stats", config);
  }

  @Procedure(name = "siting.write", mode = Mode.WRITE)
  @Description("Choose sites, and store the plan in place of the one of the same name.")
  public Stream<Written> write(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return new Call<>(transaction, guard, Written.class).run("write", config);
  }

  @Procedure(name = "siting.estimate", mode = Mode.READ)
  @Description("Count the clients, sites and edges, and estimate the memory, without solving.")
  public Stream<Estimate> estimate(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return new Call<>(transaction, guard, Estimate.class).run("estimate", config);
  }

  @Procedure(name = "siting.schema", mode = Mode.SCHEMA)
  @Description("Make the uniqueness constraints that stored plans use. Call it once, by itself.")
  public Stream<Constraint> schema() {
    return new Call<>(transaction, guard, Constraint.class).run("schema", Map.of());
  }

  // The public fields of these classes are the columns, and are filled by name.

  public static class Trip {
    public Object client, facility;
    public Long cluster;
    public Double distance;
    public Node clientNode, facilityNode;
    public List<String> notes;
  }

  public static class Stats {
    public String status;
    public Double radius, cost, lowerBound;
    public Long guarantee;
    public List<Map<String, Object>> clusters;
    public List<Object> outliers;
    public Map<String, Object> longestTrip;
    public String distance;
    public Long readMillis, computeMillis;
    public String unit;
    public List<String> read, notes;
    public String objective;
    public Double value, bound, gap, totalDistance, meanDistance, servedShare;
    public List<Map<String, Object>> unserved, breakdown;
  }

  public static class Written extends Stats {
    public Long relationshipsWritten, writeMillis;
    public String runId;
  }

  public static class Estimate {
    public Long clients, facilities, edges;
    public String distance;
    public Long groups, memoryBytes, readMillis;
    public String unit;
    public List<String> read, notes;
    public Map<String, Object> columns;
  }

  public static class Constraint {
    public String name;
  }
}
