// Only a row of a timeline goes on past the cycle. What is missing is null, which sets no property.
UNWIND $rows AS row
MATCH (a:OecNode {scenario: $scenario, key: row[0]})
USING INDEX a:OecNode(scenario, key)
MATCH (b:OecNode {scenario: $scenario, key: row[1]})
USING INDEX b:OecNode(scenario, key)
CREATE (a)-[:STEP {
  plan: $id, route: row[2], number: row[3], action: row[4], cycle: row[5],
  start_s: row[6], end_s: row[7], station: row[8], core: row[9],
  start_utc: CASE WHEN row[6] IS NOT NULL THEN $start + duration({microseconds: toInteger(round(row[6] * 1e6))}) END,
  end_utc: CASE WHEN row[7] IS NOT NULL THEN $start + duration({microseconds: toInteger(round(row[7] * 1e6))}) END
}]->(b)
