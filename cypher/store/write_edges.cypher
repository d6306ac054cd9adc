UNWIND $rows AS row
MATCH (a:OecNode {scenario: $id, key: row[0]})
MATCH (b:OecNode {scenario: $id, key: row[1]})
CREATE (a)-[:$($type) {capacity_mb: row[2], energy_j_per_mb: row[3]}]->(b)
