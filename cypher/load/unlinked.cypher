MATCH (n) WHERE id(n) IN $keys AND NOT EXISTS { (n)--() }
RETURN collect(id(n)) AS keys
