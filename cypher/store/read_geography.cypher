MATCH (g:OecGeography {scenario: $id})
RETURN g.json AS row
LIMIT 1
