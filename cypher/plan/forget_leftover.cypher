MATCH (leftover:SitingLeftover {runId: $runId})
DELETE leftover
