MATCH (client)-[r]->(site) WHERE id(r) IN $keys AND r.runId = $runId
WITH collect([
  id(client), client[$clientId], site[$siteId], r.cluster, r.distance, r.importance
]) AS rows
RETURN [column IN range(0, 5) | [row IN rows | row[column]]] AS columns
