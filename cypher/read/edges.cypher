// The relationships of some nodes. A missing weight comes as false, since collect() drops nulls.
MATCH (a){{left}}[r:{{type}}]{{right}}(b) WHERE id(a) IN $keys
WITH a, r, b SKIP $skip LIMIT $limit
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(coalesce(r.{{weight}}, false)) AS weights
