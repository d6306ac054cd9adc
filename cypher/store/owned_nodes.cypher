MATCH (n:OecRoute|OecRejection|OecUsage|OecEdit {plan: $id})
RETURN elementId(n) AS element
UNION ALL
MATCH (n:OecNode|OecGroup|OecSatellite|OecStation|OecGeography {scenario: $id})
RETURN elementId(n) AS element
