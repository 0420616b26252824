// Relationships by their ids.
MATCH (a)-[r]->(b) WHERE id(r) IN $keys AND type(r) = $type
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads, [{{lists}}] AS lists
