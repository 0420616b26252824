// Every job: how far it has come or how it ended, and how many runs it has written.
MATCH (job:SitingJob)
RETURN job.id AS id, coalesce(job.status, 'queued') AS status,
       job.radius AS radius, job.lowerBound AS lowerBound, job.error AS error,
       job.runAt AS runAt, COUNT { (job)-[:PRODUCED]->(:SitingRun) } AS runs
ORDER BY id;
