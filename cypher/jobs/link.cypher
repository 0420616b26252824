// Tie a job to the run that it wrote.
MATCH (job:SitingJob) WHERE elementId(job) = $element
MATCH (run:SitingRun {runId: $runId})
MERGE (job)-[:PRODUCED]->(run)
RETURN run.status AS planStatus, run.radius AS radius, run.lowerBound AS lowerBound,
       run.value AS value, run.bound AS bound, run.gap AS planGap,
       run.totalDistance AS totalDistance, run.meanDistance AS meanDistance,
       run.servedShare AS servedShare, run.notes AS notes
