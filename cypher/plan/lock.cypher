// Setting a property takes the node's lock until the transaction ends.
MERGE (plan:SitingPlan {name: $name})
SET plan.locked = true
REMOVE plan.locked
WITH plan
RETURN properties(plan) AS plan
