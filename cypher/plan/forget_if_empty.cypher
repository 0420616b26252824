MATCH (plan:SitingPlan {name: $name})
WHERE plan.runId IS NULL AND plan.staging IS NULL
  AND NOT EXISTS { (plan)--() }
  AND NOT EXISTS { (leftover:SitingLeftover {name: $name}) WHERE {{plan/is_leftover}} }
DELETE plan
