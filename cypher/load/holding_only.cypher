// Those of these nodes that have an id and the properties of their row, and no others.
UNWIND range(0, size($keys) - 1) AS i
MATCH (n) WHERE id(n) = $keys[i]
WITH n, $properties[i] AS row
WHERE size(keys(n)) = size(keys(row)) + 1 AND all(name IN keys(row) WHERE n[name] = row[name])
RETURN collect(id(n)) AS keys
