MATCH (n:OecSatellite {scenario: $id})
WHERE n.number >= 0 AND n.sunlit_s IS NOT NULL
RETURN n.sunlit_s AS row
ORDER BY n.number
