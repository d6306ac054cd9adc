UNWIND $rows AS row
MERGE (n:OecStation {scenario: $id, number: row.number})
SET n += row
