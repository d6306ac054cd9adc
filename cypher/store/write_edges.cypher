// A row names its ends by their places in $keys, which is sorted. So each node is sought once, not once an edge.
// Only a downlink to a station that is told apart has a sixth entry. What is missing is null, which sets no property.
UNWIND $keys AS key
OPTIONAL MATCH (n:OecNode {scenario: $id, key: key})
USING INDEX n:OecNode(scenario, key)
WITH key, collect(n) AS found
ORDER BY key
WITH collect(found) AS nodes
UNWIND $rows AS row
WITH row, nodes[row[0]][0] AS a, nodes[row[1]][0] AS b
WHERE a IS NOT NULL AND b IS NOT NULL
CREATE (a)-[:$(row[4]) {capacity_mb: row[2], energy_j_per_mb: row[3], station: row[5]}]->(b)
