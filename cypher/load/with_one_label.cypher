MATCH (n) WHERE id(n) IN $keys AND size(labels(n)) = 1
RETURN collect(id(n)) AS keys
