// Most rows end with the cycle. What is missing is null, which sets no property.
// The ends are found as in write_edges.
UNWIND $keys AS key
OPTIONAL MATCH (n:OecNode {scenario: $scenario, key: key})
USING INDEX n:OecNode(scenario, key)
WITH key, collect(n) AS found
ORDER BY key
WITH collect(found) AS nodes
UNWIND $rows AS row
WITH row, nodes[row[0]][0] AS a, nodes[row[1]][0] AS b
WHERE a IS NOT NULL AND b IS NOT NULL
CREATE (a)-[:STEP {
  plan: $id, route: row[2], number: row[3], action: row[4], cycle: row[5],
  stage: row[6], station: row[7], start_s: row[8], end_s: row[9], core: row[10],
  start_utc: CASE WHEN row[8] IS NOT NULL THEN $start + duration({microseconds: toInteger(round(row[8] * 1e6))}) END,
  end_utc: CASE WHEN row[9] IS NOT NULL THEN $start + duration({microseconds: toInteger(round(row[9] * 1e6))}) END
}]->(b)
