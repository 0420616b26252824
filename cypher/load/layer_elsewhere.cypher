// The labels of a junction of this layer that lacks the label which the load would give it.
MATCH (n)-[:{{type}} {network: true}]->()
WHERE NOT n:{{junction}} AND n.sitingOrigin STARTS WITH $prefix
  AND NOT substring(n.sitingOrigin, size($prefix)) CONTAINS '/'
RETURN labels(n) AS labels LIMIT 1
