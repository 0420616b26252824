MATCH (item:{{label}})
