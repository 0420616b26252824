CALL db.labels() YIELD label
WHERE NOT label STARTS WITH 'Siting'
RETURN label AS name ORDER BY name
