MATCH (a:OecSatellite {scenario: $id})-[c:CONTACT]->(:OecSatellite|OecStation {scenario: $id})
WHERE a.number >= 0 AND c.number >= 0
RETURN properties(c) AS row
ORDER BY c.number
