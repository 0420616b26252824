// The current relationships stop being the plan, and wait to be cleared.
MATCH (plan:SitingPlan {name: $name}) WHERE plan.runId IS NOT NULL
CREATE (:SitingLeftover {name: $name, runId: plan.runId, relationshipType: plan.relationshipType})
REMOVE plan.runId, plan.relationshipType
