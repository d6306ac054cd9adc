// For a scenario that has none yet. The MERGE of merge_contacts reads all of a satellite's contacts for each row.
MATCH (satellite:OecSatellite {scenario: $id})
WITH satellite ORDER BY satellite.number
WITH collect(satellite) AS satellites
OPTIONAL MATCH (station:OecStation {scenario: $id})
WITH satellites, station ORDER BY station.number
WITH satellites, collect(station) AS stations
UNWIND $rows AS row
WITH row, satellites[row.source] AS a, CASE WHEN row.downlink THEN stations ELSE satellites END[row.target] AS b
CREATE (a)-[c:CONTACT]->(b)
SET c = row
