// The one step that makes a run the plan of its name.
MATCH (plan:SitingPlan {name: $run.name})
CREATE (run:SitingRun)
SET run = $run, run.writtenAt = datetime.realtime(),
    plan.runId = $run.runId, plan.relationshipType = $run.relationshipType, plan.format = $run.format
REMOVE plan.staging
WITH run
MATCH (staged:SitingLeftover {runId: $run.runId})
DELETE staged
