// The first relationships of a type that the selection calls `item`: the start of each property
// as text, and whether another relationship of the type leads on from them.
{{selection}}
WITH item AS r, endNode(item) AS b LIMIT $limit
RETURN [name IN keys(r) | [name, left(toStringOrNull(r[name]), 40)]] AS properties,
       EXISTS { (b)-[:{{type}}]->() } AS leadsOn
