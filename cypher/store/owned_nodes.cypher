MATCH (n:OecRoute|OecRejection|OecUsage|OecEdit {plan: $id})
RETURN elementId(n) AS element
UNION ALL
MATCH (n:OecNode|OecGroup|OecSatellite|OecStation {scenario: $id})
RETURN elementId(n) AS element
