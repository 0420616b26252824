// Change a job that this transaction has locked. A null removes its property.
MATCH (job:SitingJob) WHERE elementId(job) = $element
SET job += $changes
