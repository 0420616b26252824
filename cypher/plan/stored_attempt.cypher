MATCH (run:SitingRun) WHERE run.runId IN $runIds
RETURN run.runId AS runId
