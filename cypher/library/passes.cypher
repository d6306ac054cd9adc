// Which passes does a timeline book?
// $plan: The plan's id. Default: latest
// Where they apply: antenna, cost
MATCH (p:OecPlan {id: $plan})
MATCH (b:OecBooking)-[:BOOKING_OF]->(p)
RETURN b.number AS booking, b.satellite AS satellite, b.station AS station, b.antenna AS antenna,
  datetime.truncate('second', b.start_utc) AS start_utc, round((b.end_s - b.start_s) / 60, 3) AS booked_min,
  round(b.sent_mb, 3) AS sent_mb, round(b.cost, 3) AS cost
ORDER BY booking
