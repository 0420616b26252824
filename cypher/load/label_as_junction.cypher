// A client or site that a network names is a junction of it.
UNWIND $ids AS id
MATCH (n:{{label}} {{{id}}: id}) WHERE NOT EXISTS { (:Junction {{{junctionId}}: id}) }
SET n:Junction, n.{{junctionId}} = id
