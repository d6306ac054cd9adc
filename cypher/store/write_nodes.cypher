// For a scenario that has none yet. merge_nodes looks for each first.
UNWIND $rows AS row
CREATE (n:OecNode:$($label) {
  scenario: $id, key: row.key, name: row.name, cycle: row.cycle, layer: row.layer, caption: row.caption,
  energy_j: row.energy_j
})
