MATCH (n:OecRegion {scenario: $id})
DETACH DELETE n
