// A procedure's rows as variables, then the Cypher that the script has after its YIELD.
{{version}}
UNWIND $sitingRows AS sitingRow
WITH {{columns}}
{{tail}}
