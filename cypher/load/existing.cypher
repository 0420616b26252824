// collect() drops nulls, so a missing value comes as empty text.
MATCH (a)-[r:{{type}}]->(b:{{headLabel}}) WHERE id(a) IN $keys
RETURN collect(id(r)) AS keys, collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(coalesce(r.{{weight}}, '')) AS lengths, collect(coalesce(r.oneway, '')) AS oneways,
       collect(coalesce(r.unit, '')) AS units, collect(coalesce(r.network, '')) AS networks
