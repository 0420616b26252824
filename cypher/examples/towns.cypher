// Six towns and three possible depots, for the other examples to work on.
//   siting run towns.cypher
UNWIND [['Ash', 0], ['Birch', 1], ['Cedar', 2], ['Elm', 10], ['Fir', 11], ['Oak', 14]] AS town
MERGE (client:Client {id: town[0]})
SET client.location = point({x: town[1], y: 0}),
    client.kind = CASE WHEN town[1] % 2 = 0 THEN 'urban' ELSE 'rural' END;

UNWIND [['West', 1], ['Middle', 7], ['East', 12]] AS depot
MERGE (site:Facility {id: depot[0]})
SET site.location = point({x: depot[1], y: 0});
