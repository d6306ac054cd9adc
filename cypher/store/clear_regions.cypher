// Takes every group out of its region. The nodes of regions that stay are kept, with what users have put on them.
MATCH (g:OecGroup {scenario: $id})
WHERE g.number >= 0
SET g.region = ''
WITH g
OPTIONAL MATCH (g)-[link:IN_REGION]->(:OecRegion)
DELETE link
WITH count(*) AS cleared
MATCH (n:OecRegion {scenario: $id})
WHERE NOT n.name IN $kept
DETACH DELETE n
