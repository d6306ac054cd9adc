UNWIND $rows AS row
MATCH (satellite:OecSatellite {scenario: $scenario, number: row.satellite})
MATCH (station:OecStation {scenario: $scenario, number: row.station})
CREATE (satellite)<-[:BOOKED_BY]-(b:OecBooking {plan: $id})-[:BOOKED_AT]->(station)
SET b += row.properties
