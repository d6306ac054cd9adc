UNWIND $rows AS row
CREATE (n:OecRegion {scenario: $id})
SET n += row
