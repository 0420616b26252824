// A job, if it still bears this claim. The claim also tells it from a node that reuses its id.
MATCH (job:SitingJob) WHERE elementId(job) = $element AND job.claim = $claim
RETURN properties(job) AS properties, datetime.realtime() AS now
