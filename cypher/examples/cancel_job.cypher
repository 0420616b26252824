// Stop a job, whether it waits, runs or recurs. It writes no plan after this has committed.
//   siting run cancel_job.cypher --param id=nightly
MATCH (job:SitingJob {id: $id})
SET job.cancel = true;
