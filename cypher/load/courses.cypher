// The lines of the relationships that start at these nodes, and what a load has said of the nodes.
// One without a line is listed only beside one with a line, so that the two can be told apart.
CALL () {
  WITH CASE $types WHEN [] THEN [] ELSE $keys END AS keys
  MATCH (a)-[r]->(b) WHERE id(a) IN keys AND type(r) IN $types
    AND EXISTS { (a)-[s]-(b) WHERE s.sitingLine IS NOT NULL OR ($asText AND s.geometry IS NOT NULL) }
  RETURN collect(id(a)) AS tails, collect(id(b)) AS heads,
         collect(coalesce(r.sitingLine, CASE WHEN $asText THEN r.geometry END, [])) AS lines
}
CALL () {
  MATCH (n) WHERE id(n) IN $keys AND n.sitingOrigin STARTS WITH 'lines/'
  RETURN count(n) AS made,
         count(CASE WHEN n.sitingOrigin =~ '.*/[0-9]+' THEN 1 END) AS numbered,
         collect(CASE WHEN n.sitingDivider = true THEN id(n) END) AS dividers
}
RETURN tails, heads, lines, made, numbered, dividers
