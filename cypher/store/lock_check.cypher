// Run in the lock's transaction, where it fails if that has ended.
RETURN true AS held
