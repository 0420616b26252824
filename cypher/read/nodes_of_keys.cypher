MATCH (n) WHERE id(n) IN $keys
WITH n ORDER BY id(n)
RETURN collect(elementId(n)) AS nodes
