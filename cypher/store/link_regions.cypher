UNWIND $rows AS row
MATCH (g:OecGroup {scenario: $id, number: row[0]})
USING INDEX g:OecGroup(scenario, number)
SET g.region = row[1]
WITH g, row
MATCH (n:OecRegion {scenario: $id, name: row[1]})
CREATE (g)-[:IN_REGION]->(n)
