// A plan's relationships are no distances, whatever their type. Between the junctions of a layer
// of lines, only those that a load made are. collect() drops nulls, so those come as empty text.
MATCH (a)-[r:{{type}}]->(b) WHERE id(a) IN $keys
  AND (r.runId IS NULL OR r.plan IS NULL) AND (NOT $onlyLoaded OR r.network = true)
RETURN collect(id(r)) AS keys, collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(coalesce(r.{{weight}}, '')) AS lengths, collect(coalesce(r.oneway, '')) AS oneways,
       collect(coalesce(r.unit, '')) AS units, collect(coalesce(r.network, '')) AS networks,
       collect(coalesce(r.sitingLine, '')) AS lines
