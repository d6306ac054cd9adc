// The rows are the numbers of some of its groups.
MERGE (n:OecProduct {scenario: $id, name: $name})
SET n += $properties
WITH n
UNWIND $rows AS number
MATCH (g:OecGroup {scenario: $id, number: number})
USING INDEX g:OecGroup(scenario, number)
MERGE (g)-[:OF_PRODUCT]->(n)
