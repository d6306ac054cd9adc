UNWIND $rows AS row
MATCH (a:OecNode {scenario: $id, key: row[0]})
USING INDEX a:OecNode(scenario, key)
MATCH (b:OecNode {scenario: $id, key: row[1]})
USING INDEX b:OecNode(scenario, key)
CREATE (a)-[:$($type) {capacity_mb: row[2], energy_j_per_mb: row[3]}]->(b)
