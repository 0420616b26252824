MATCH (a)-[r:{{type}}]->(b) WHERE id(a) IN $keys
RETURN collect(id(r)) AS keys, collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(coalesce(r.{{weight}}, false)) AS weights
