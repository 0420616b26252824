// Whether a write or a drop made the node `leftover`. A user's node may have the same label.
leftover.relationshipType IS :: STRING NOT NULL AND size(keys(leftover)) = 3
  AND NOT EXISTS { (leftover)--() } AND leftover.runId =~ {{plan/run_id}}
