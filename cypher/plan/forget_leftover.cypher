MATCH (leftover:SitingLeftover {runId: $runId}) WHERE {{plan/is_leftover}}
DELETE leftover
