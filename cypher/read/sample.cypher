// The first relationships of a type: the start of each property as text, and whether another
// relationship of the type leads on from them.
MATCH ()-[r:{{type}}]->(b) WITH r, b LIMIT $limit
RETURN [name IN keys(r) | [name, left(toStringOrNull(r[name]), 40)]] AS properties,
       EXISTS { (b)-[:{{type}}]->() } AS leadsOn
