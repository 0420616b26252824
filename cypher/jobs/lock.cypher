// Wait for a job's write lock, which lasts to the end of the transaction, and change nothing.
// What was read of the job before this may be out of date.
MATCH (job:SitingJob) WHERE elementId(job) = $element
SET job._lock = true
REMOVE job._lock
