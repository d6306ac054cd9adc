UNWIND $rows AS row
MERGE (n:OecSatellite {scenario: $id, number: row.number})
SET n += row
