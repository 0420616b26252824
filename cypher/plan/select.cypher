MATCH ()-[item:{{type}}]->() WHERE item.runId = $runId AND item.plan = $name
