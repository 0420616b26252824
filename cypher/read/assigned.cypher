// Relationships that hold an assignment, by their ids. Either end may be the client.
MATCH (a)-[r]->(b) WHERE id(r) IN $keys AND type(r) = $type
WITH collect([
  id(a), id(b), coalesce(a[$clientId], a[$siteId], elementId(a)),
  coalesce(b[$siteId], b[$clientId], elementId(b)),
  r.cluster, CASE WHEN r.runId IS NOT NULL THEN r.plan END
]) AS rows
RETURN [column IN range(0, 5) | [row IN rows | row[column]]] AS columns
