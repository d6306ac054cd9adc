// Resets the nodes that exist and makes the others. Unlike MERGE, this can name its index.
UNWIND $rows AS row
OPTIONAL MATCH (old:OecNode {scenario: $id, key: row.key})
USING INDEX old:OecNode(scenario, key)
FOREACH (kept IN CASE WHEN old IS NULL THEN [] ELSE [old] END | SET kept += row)
WITH row, old
WHERE old IS NULL
CREATE (n:OecNode:$($label) {
  scenario: $id, key: row.key, name: row.name, cycle: row.cycle, layer: row.layer, caption: row.caption,
  energy_j: row.energy_j
})
