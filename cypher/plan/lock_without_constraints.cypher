// With no constraint, two first writers of a name would each make a plan node of their own. So they
// first lock nodes that both can see: the oldest in the graph, and those that they name.
WITH 1 AS once WHERE NOT EXISTS { (:SitingPlan {name: $name}) }
CALL () {
  MATCH (n) RETURN n ORDER BY n LIMIT 1
  UNION
  MATCH (n) WHERE id(n) IN $keys RETURN n
}
WITH n ORDER BY n
SET n._sitingLock = true
REMOVE n._sitingLock
