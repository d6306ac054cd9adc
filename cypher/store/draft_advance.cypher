// The first SET takes the draft's lock, so that what is read after it is current.
MATCH (d:OecDraft {id: $id, lane: $lane})
SET d.touched_at = datetime()
WITH d, d.batches AS done
WHERE d.token = $token
SET d.batches = $batch
RETURN done
