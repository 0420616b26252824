MATCH (n) WHERE id(n) IN $keys
RETURN collect(id(n)) AS keys
