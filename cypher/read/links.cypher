// Relationships by their ids. A missing weight comes as false, since collect() drops nulls.
MATCH (a)-[r]->(b) WHERE id(r) IN $keys
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(coalesce(r.{{weight}}, false)) AS weights
