// By group: the name of the region that it links to, or an empty one.
MATCH (g:OecGroup {scenario: $id})
WHERE g.number >= 0
OPTIONAL MATCH (g)-[:IN_REGION]->(n:OecRegion {name: g.region})
WITH g, n ORDER BY g.number
RETURN collect(coalesce(n.name, '')) AS names
