UNWIND range(0, size($tails) - 1) AS i
MATCH (a) WHERE id(a) = $tails[i]
MATCH (b) WHERE id(b) = $heads[i]
CREATE (a)-[:{{type}} {
  {{weight}}: $lengths[i], network: $network, unit: $unit, oneway: $oneways[i],
  sitingLine: $lines[i]
}]->(b)
