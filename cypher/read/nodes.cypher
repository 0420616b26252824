// A list per property. Unlike collect(), a comprehension keeps nulls, so the lists stay in step.
MATCH (n) WHERE id(n) IN $keys
WITH n ORDER BY id(n)  // A scan gives uncommitted nodes in any order.
WITH collect(n) AS nodes
WITH nodes, [n IN nodes | n[$point]] AS places
WITH nodes, places, [p IN places | CASE WHEN p IS :: POINT THEN p END] AS points
RETURN [n IN nodes | id(n)] AS keys,
       [name IN $names | [n IN nodes | n[name]]] AS properties,
       [p IN points | p.srid] AS srid,
       [p IN points | p.x] AS x,
       [p IN points | p.y] AS y,
       [p IN points | CASE WHEN p.srid IN [4979, 9157] THEN p.z END] AS z,
       // On 5.26 no stored list of floats is a LIST<INTEGER | FLOAT>.
       [p IN places |
         CASE WHEN p IS :: LIST<INTEGER> | LIST<FLOAT> | INTEGER | FLOAT THEN p END] AS vector
