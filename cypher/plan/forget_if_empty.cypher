MATCH (plan:SitingPlan {name: $name})
WHERE plan.runId IS NULL AND plan.staging IS NULL
  AND NOT EXISTS { (plan)--() } AND NOT EXISTS { (:SitingLeftover {name: $name}) }
DELETE plan
