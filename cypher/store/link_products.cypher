UNWIND $rows AS row
MATCH (g:OecGroup {scenario: $id, number: row[0]})
USING INDEX g:OecGroup(scenario, number)
MATCH (n:OecProduct {scenario: $id, name: row[1]})
MERGE (g)-[:OF_PRODUCT]->(n)
