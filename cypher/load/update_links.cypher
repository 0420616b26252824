// An internal id alone could be another relationship's by now, so the type and the ends must fit.
UNWIND range(0, size($keys) - 1) AS i
MATCH (a)-[r]->(b) WHERE id(r) = $keys[i]
WITH a, r, b, i WHERE [type(r), id(a), id(b)] = [$type, $tails[i], $heads[i]]
SET r.{{weight}} = $lengths[i], r.network = $network, r.unit = $unit, r.oneway = $oneways[i],
    r.sitingLine = $lines[i]
