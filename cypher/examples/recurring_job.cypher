// Replace the plan 'nightly' at three every morning. With runAt, the first run is now.
CREATE (:SitingJob {
  id: 'nightly',
  name: 'nightly',
  k: 2,
  cron: '0 3 * * *',
  timezone: 'Europe/Oslo',
  runAt: datetime()
});
