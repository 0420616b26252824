MATCH (n) WHERE id(n) IN $keys
WITH n ORDER BY id(n)
RETURN collect(n) AS nodes
