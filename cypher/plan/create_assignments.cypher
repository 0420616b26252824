// An internal id finds a node at once, with or without an index. The node's own id and label then
// show that it is still the node that was read.
UNWIND range(0, size($clients) - 1) AS i
MATCH (client) WHERE id(client) = $clients[i]
  AND client[$clientId] = $clientIds[i] AND ($label IS NULL OR $label IN labels(client))
MATCH (site) WHERE id(site) = $sites[i] AND site[$siteId] = $siteIds[i]
CREATE (client)-[:{{type}} {
  plan: $name, runId: $runId, cluster: $clusters[i], distance: $distances[i],
  importance: $importance[i]
}]->(site)
RETURN count(*) AS count
