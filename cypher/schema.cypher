// The constraints that `siting load` and `siting write` make by themselves. Run this once, as an
// administrator, if the user that they connect as may not.

// Change these two to your own labels and id property.
CREATE CONSTRAINT IF NOT EXISTS FOR (n:Client) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT IF NOT EXISTS FOR (n:Facility) REQUIRE n.id IS UNIQUE;

// These keep two writers of one plan apart.
CREATE CONSTRAINT siting_plan IF NOT EXISTS FOR (n:SitingPlan) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT siting_lock IF NOT EXISTS FOR (n:SitingLock) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT siting_run IF NOT EXISTS FOR (n:SitingRun) REQUIRE n.runId IS UNIQUE;
