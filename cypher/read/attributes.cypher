// All that some nodes hold, for an export.
MATCH (n) WHERE id(n) IN $keys
RETURN collect(properties(n)) AS nodes
