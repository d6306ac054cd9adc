MATCH (a:OecSatellite {scenario: $id})-[c:CONTACT]->(b)
WHERE a.number >= 0 AND CASE WHEN b:OecSatellite|OecStation THEN b.scenario = $id AND c.number >= 0 END
RETURN properties(c) AS row
ORDER BY c.number
