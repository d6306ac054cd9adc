"""One mission out of two: an old one until some time, and a new one from then on."""
