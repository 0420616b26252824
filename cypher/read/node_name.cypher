MATCH (n) WHERE id(n) = $key
RETURN coalesce(n[$idProperty], elementId(n)) AS name
