// Each of the four procedures, with Cypher after it.
//   siting run procedures.cypher --param k=2

// How large is the job?
CALL siting.estimate({k: $k}) YIELD clients, facilities, memoryBytes;

// What would the plan be? The argument is any expression that gives a map.
CALL siting.stats({k: $k, maxSize: COUNT { (:Client) } / $k + 1})
YIELD status, radius, lowerBound AS bound
RETURN status, radius, bound;

// Who has far to go? A row holds ids, which lead back to the nodes.
CALL siting.stream({k: $k})
YIELD client, facility, distance WHERE distance > 1
MATCH (town:Client {id: client})
RETURN facility, collect(town.id + ' (' + town.kind + ')') AS far
ORDER BY facility;

// Store the plan, and list its sites.
CALL siting.write({k: $k, name: 'depots'})
YIELD clusters
UNWIND clusters AS cluster
RETURN cluster.facility AS site, cluster.size AS towns
ORDER BY site;
