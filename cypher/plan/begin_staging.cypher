// Until the switch the new relationships count as leftovers, so a killed writer's are cleared.
MATCH (plan:SitingPlan {name: $name})
SET plan.staging = $runId
CREATE (:SitingLeftover {name: $name, runId: $runId, relationshipType: $type})
