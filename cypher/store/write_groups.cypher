UNWIND $rows AS row
MATCH (start:OecNode {scenario: $id, key: row.start})
USING INDEX start:OecNode(scenario, key)
MERGE (n:OecGroup {scenario: $id, number: row.properties.number})
SET n += row.properties
MERGE (n)-[:STARTS_AT]->(start)
