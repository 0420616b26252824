// Setting a property takes the node's lock until the transaction ends.
MERGE (plan:SitingPlan {name: $name})
SET plan._sitingLock = true
REMOVE plan._sitingLock
WITH plan
RETURN properties(plan) AS plan, {{plan/is_plan}} AS isOurs
