// Where a client and a site share a junction's id, one is that junction and the other is beside it.
UNWIND $ids AS id
MATCH (n:{{label}} {{{id}}: id}) WHERE NOT n:Junction
MATCH (junction:Junction {{{junctionId}}: id})
WHERE EXISTS { (junction)-[:{{type}} {network: true}]-() }
MERGE (n)-[:{{type}} {{{weight}}: 0.0, network: true}]->(junction)
MERGE (n)<-[:{{type}} {{{weight}}: 0.0, network: true}]-(junction)
