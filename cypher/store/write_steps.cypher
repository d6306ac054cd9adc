UNWIND $rows AS row
MATCH (a:OecNode {scenario: $scenario, key: row[0]})
MATCH (b:OecNode {scenario: $scenario, key: row[1]})
CREATE (a)-[:STEP {plan: $id, route: row[2], number: row[3], action: row[4], cycle: row[5]}]->(b)
