SHOW CONSTRAINTS YIELD labelsOrTypes, properties
WHERE labelsOrTypes = [$label] AND properties = [$property]
RETURN true AS found
