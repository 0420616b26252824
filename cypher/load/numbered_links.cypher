// The links of a loaded network, and whether each is, with its ends, just as a layer's would be.
MATCH (a)-[r:{{type}} {network: true}]->(b) WHERE id(a) IN $keys
RETURN collect(id(a)) AS tails, collect(id(b)) AS heads,
       collect(
         r.oneway IS :: BOOLEAN NOT NULL AND r.{{weight}} IS :: FLOAT NOT NULL
         AND all(name IN keys(r) WHERE name IN $ofLinks)
         AND all(name IN keys(a) + keys(b) WHERE name IN $ofJunctions)
       ) AS untouched
