MATCH (n) WHERE id(n) IN $keys
RETURN count(n) AS count
