// Whether a write made the node `run`. A user's node may have the same label.
run.format IS NOT NULL AND run.config IS NOT NULL AND run.writtenAt IS NOT NULL
  AND run.runId =~ {{plan/run_id}}
