// Join every client to every facility, with the straight-line distance: metres, for geographic
// points. Safe to repeat. To leave out far pairs, add to the WHERE, as in `AND distance < 50000`.
// In Neo4j Browser, put :auto before it.
MATCH (client:Client)
CALL (client) {
  MATCH (facility:Facility)
  WITH facility, point.distance(client.location, facility.location) AS distance
  WHERE distance IS NOT NULL
  MERGE (client)-[edge:DISTANCE]->(facility)
  SET edge.distance = distance
} IN TRANSACTIONS OF 100 ROWS;
