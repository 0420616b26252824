MATCH (n:{{label}}) WITH n LIMIT $limit
RETURN collect(id(n)) AS keys
