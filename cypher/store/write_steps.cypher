UNWIND $rows AS row
MATCH (a:OecNode {scenario: $scenario, key: row[0]})
USING INDEX a:OecNode(scenario, key)
MATCH (b:OecNode {scenario: $scenario, key: row[1]})
USING INDEX b:OecNode(scenario, key)
CREATE (a)-[:STEP {plan: $id, route: row[2], number: row[3], action: row[4], cycle: row[5]}]->(b)
