// A comprehension keeps nulls, so the lists stay in step.
MATCH (n:{{label}}) WHERE id(n) IN $keys
WITH collect(n) AS nodes
RETURN [n IN nodes | id(n)] AS keys,
       [n IN nodes | CASE WHEN n.{{id}} IS :: STRING | INTEGER | FLOAT THEN n.{{id}} END] AS ids,
       [n IN nodes | coalesce(toStringOrNull(n.sitingOrigin), '')] AS origins
