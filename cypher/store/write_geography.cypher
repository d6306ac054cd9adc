MERGE (g:OecGeography {scenario: $id})
SET g.json = $json
