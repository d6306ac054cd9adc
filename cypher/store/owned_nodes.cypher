MATCH (n:OecRoute|OecRejection|OecUsage|OecEdit {plan: $id})
RETURN elementId(n) AS element
UNION ALL
// Bookings are few, and have no index.
MATCH (n:OecBooking {plan: $id})
RETURN elementId(n) AS element
UNION ALL
MATCH (n:OecNode|OecGroup|OecSatellite|OecStation|OecGeography|OecProduct|OecRegion {scenario: $id})
RETURN elementId(n) AS element
