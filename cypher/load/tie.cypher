// A client or site that has a junction's id, and could not become that junction, is beside it.
UNWIND $ids AS id
MATCH (place:{{label}} {{{id}}: id}) WHERE NOT place:{{junction}}
MATCH (n:{{junction}} {{{junctionId}}: id}) WHERE {{load/is_named_junction}}
MERGE (place)-[:{{type}} {{{weight}}: 0.0, network: true}]->(n)
MERGE (place)<-[:{{type}} {{{weight}}: 0.0, network: true}]-(n)
