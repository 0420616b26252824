MATCH (plan:SitingPlan {name: $name}) WHERE {{plan/is_plan}}
WITH plan.runId AS runId WHERE runId IS NOT NULL
OPTIONAL MATCH (run:SitingRun {runId: runId})
RETURN properties(run) AS run
