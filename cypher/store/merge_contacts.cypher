UNWIND $rows AS row
MATCH (a:OecSatellite {scenario: $id, number: row.source})
OPTIONAL MATCH (satellite:OecSatellite {scenario: $id, number: row.target})
OPTIONAL MATCH (station:OecStation {scenario: $id, number: row.target})
WITH row, a, CASE WHEN row.downlink THEN station ELSE satellite END AS b
MERGE (a)-[c:CONTACT {number: row.number}]->(b)
SET c += row
