UNWIND $rows AS row
MERGE (n:OecRegion {scenario: $id, name: row.name})
SET n.services = row.services
WITH n, row
UNWIND row.groups AS number
MATCH (g:OecGroup {scenario: $id, number: number})
USING INDEX g:OecGroup(scenario, number)
SET g.region = n.name
CREATE (g)-[:IN_REGION]->(n)
