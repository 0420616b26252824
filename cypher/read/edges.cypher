// The relationships of some nodes.
MATCH (a){{left}}[r:{{type}}]{{right}}(b) WHERE id(a) IN $keys
WITH a, r, b SKIP $skip LIMIT $limit
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads, [{{lists}}] AS lists
