UNWIND $rows AS row
MERGE (n:OecNode {scenario: $id, key: row.key})
SET n += row, n:$($label)
