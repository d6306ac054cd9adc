UNWIND $rows AS row
CREATE (r:OecRoute {plan: $id})
SET r += row.properties
WITH r, row
MATCH (start:OecNode {scenario: $scenario, key: row.start})
USING INDEX start:OecNode(scenario, key)
CREATE (r)-[:STARTS_AT]->(start)
