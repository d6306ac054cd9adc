UNWIND $rows AS row
MERGE (n:OecProduct {scenario: $id, name: row.name})
SET n += row
